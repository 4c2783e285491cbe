package kbgraph;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.Transaction;
import org.neo4j.internal.kernel.api.security.SecurityContext;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** CALL kbgraph.*. docs/plugin.md is the reference. */
public final class Procedures {
    @Context
    public Transaction transaction;

    @Context
    public SecurityContext security;

    @Procedure(name = "kbgraph.mine", mode = Mode.WRITE)
    @Description("Queues a background run and returns its id. The config takes options such as {method: 'horn', "
            + "min_confidence: 0.5}. It mines rules; with {name: 'run'} it also fills the review queue.")
    public Stream<Results.Run> mine(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        Store store = new Store(transaction);
        return described(store, List.of(Runs.request(store, config, caller())));
    }

    @Procedure(name = "kbgraph.status", mode = Mode.READ)
    @Description("The status and progress of the run with this id, or of the latest 20 runs, newest first.")
    public Stream<Results.Run> status(@Name(value = "id", defaultValue = "") String id) {
        Store store = new Store(transaction);
        return described(store, id == null || id.isEmpty() ? Runs.latest(store) : List.of(Runs.find(store, id)));
    }

    @Procedure(name = "kbgraph.cancel", mode = Mode.WRITE)
    @Description("Cancels a queued or running run, which then stores nothing. One that has ended stays as it is.")
    public Stream<Results.Run> cancel(@Name("id") String id) {
        Option.TEXT.check("id", id);
        Store store = new Store(transaction);
        return described(store, List.of(Runs.cancel(store, id)));
    }

    @Procedure(name = "kbgraph.rules", mode = Mode.READ)
    @Description("The stored rules, most confident first. The config filters them by method, configuration, id, "
            + "head, relation, min_support, min_head_coverage, min_confidence, min_pca and top.")
    public Stream<Results.Rule> rules(@Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return Rules.list(new Store(transaction), config).stream().map(Results.Rule::new);
    }

    @Procedure(name = "kbgraph.constraints", mode = Mode.READ)
    @Description("The stored constraints, first those with findings. The config filters them by family, scope, "
            + "predicate, status and top.")
    public Stream<Results.Constraint> constraints(
            @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return Constraints.list(new Store(transaction), config).stream().map(Results.Constraint::new);
    }

    @Procedure(name = "kbgraph.proposals", mode = Mode.READ)
    @Description("The best 20 pending proposals that score 0.5 or more. The config chooses others by status, "
            + "kind, relation, rule, constraint, entity, min_score, max_score and top.")
    public Stream<Results.Proposal> proposals(
            @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
        return Proposals.list(new Store(transaction), config).stream().map(Results.Proposal::new);
    }

    @Procedure(name = "kbgraph.explain", mode = Mode.READ)
    @Description("A proposal with its evidence, objections and history, one a row. The nodes and paths are the "
            + "graph's own, so Browser draws them.")
    public Stream<Explanation.Part> explain(@Name("id") String id) {
        Option.TEXT.check("id", id);
        Store store = new Store(transaction);
        return Explanation.of(store, Proposals.find(store, List.of(id), false).get(0)).stream();
    }

    @Procedure(name = "kbgraph.accept", mode = Mode.WRITE)
    @Description("Accepts a proposal or a list of them, adding what is missing and flagging what is wrong. "
            + "Nothing is deleted. Set bulk if they were not looked at one by one.")
    public Stream<Results.Decision> accept(
            @Name("ids") Object ids,
            @Name(value = "note", defaultValue = "") String note,
            @Name(value = "bulk", defaultValue = "false") Boolean bulk) {
        return decide("accept", Option.texts("ids", ids), note, bulk);
    }

    @Procedure(name = "kbgraph.reject", mode = Mode.WRITE)
    @Description("Rejects a proposal or a list of them, so that no later run makes them again. Set bulk if they "
            + "were not looked at one by one.")
    public Stream<Results.Decision> reject(
            @Name("ids") Object ids,
            @Name(value = "note", defaultValue = "") String note,
            @Name(value = "bulk", defaultValue = "false") Boolean bulk) {
        return decide("reject", Option.texts("ids", ids), note, bulk);
    }

    @Procedure(name = "kbgraph.fill", mode = Mode.WRITE)
    @Description("Accepts a gap with your own value: that of the property, or the name of the node at the other end.")
    public Stream<Results.Decision> fill(
            @Name("id") String id, @Name("value") Object value, @Name(value = "note", defaultValue = "") String note) {
        Option.TEXT.check("id", id);
        return decisions("accept").fill(id, value, remark(note)).stream().map(Results.Decision::new);
    }

    @Procedure(name = "kbgraph.acceptAll", mode = Mode.WRITE)
    @Description("Accepts every pending finding of a constraint or other cause. One undo takes them all back.")
    public Stream<Results.Decision> acceptAll(
            @Name("constraint") String constraint, @Name(value = "note", defaultValue = "") String note) {
        return decideCause("accept", constraint, note);
    }

    @Procedure(name = "kbgraph.rejectAll", mode = Mode.WRITE)
    @Description("Rejects a constraint or other cause with its pending findings. It gives no findings any more.")
    public Stream<Results.Decision> rejectAll(
            @Name("constraint") String constraint, @Name(value = "note", defaultValue = "") String note) {
        return decideCause("reject", constraint, note);
    }

    @Procedure(name = "kbgraph.undo", mode = Mode.WRITE)
    @Description("Makes decided proposals pending again, and removes what accepting them wrote. Without ids, it "
            + "takes back the caller's latest decision.")
    public Stream<Results.Decision> undo(
            @Name(value = "ids", defaultValue = "null") Object ids,
            @Name(value = "note", defaultValue = "") String note) {
        return decide("undo", ids == null ? null : Option.texts("ids", ids), note, false);
    }

    private Stream<Results.Decision> decide(String action, List<String> ids, String note, Boolean bulk) {
        return decisions(action).decide(ids, remark(note), Boolean.TRUE.equals(bulk)).stream()
                .map(Results.Decision::new);
    }

    private Stream<Results.Decision> decideCause(String action, String cause, String note) {
        Option.TEXT.check("constraint", cause);
        return decisions(action).decideCause(cause, remark(note)).stream().map(Results.Decision::new);
    }

    private Decisions decisions(String action) {
        return new Decisions(new Store(transaction), action, caller());
    }

    /** Neo4j cannot give a string argument null as its default. */
    private static String remark(String note) {
        return "".equals(note) ? null : note;
    }

    private static Stream<Results.Run> described(Store store, List<Row> runs) {
        return runs.stream().map(run -> new Results.Run(run, Runs.hint(store, run))).toList().stream();
    }

    /** A server without authentication knows no name. */
    private String caller() {
        String name = security.subject().executingUser();
        return name == null || name.isEmpty() ? "unknown" : name;
    }
}
