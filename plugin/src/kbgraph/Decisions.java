package kbgraph;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;

/** One batch of decisions: the same statements in the same order as kbgraph/store/results/stored_decisions.py. */
record Decisions(Store store, String action, String by) {
    private static final Map<String, String> STATUS_AFTER =
            Map.of("accept", "accepted", "reject", "rejected", "undo", "pending");

    /** What became of one proposal. `decision` is empty unless the outcome is "decided". */
    record Outcome(Row proposal, String outcome, String status, Row decision) {}

    /** All or nothing. Null `ids` mean the latest batch by the same reviewer. */
    List<Outcome> decide(List<String> ids, String note, boolean bulk) {
        return decide(() -> ids == null ? lastBatch() : ids, Row.of("note", note, "bulk", bulk), each -> Row.of());
    }

    /** Every pending finding of one cause, as one batch. */
    List<Outcome> decideCause(String cause, String note) {
        Supplier<List<String>> pending =
                () -> Constraints.findingsOf(store, cause).<String>list("pending").stream().sorted().toList();
        return decide(pending, Row.of("note", note, "bulk", true, "whole_cause", true), each -> Row.of());
    }

    /** Accepts a gap with the reviewer's own value. */
    List<Outcome> fill(String id, Object value, String note) {
        return decide(() -> List.of(id), Row.of("note", note, "bulk", false), gap -> GivenValue.of(store, gap, value));
    }

    /** The `ids` are asked for once KbMeta is locked. */
    private List<Outcome> decide(Supplier<List<String>> ids, Row details, Function<Row, Row> givenFor) {
        List<Row> numbered = store.run(Statement.NEXT_BATCH, Row.of());
        List<Row> named = Proposals.find(store, ids.get(), !action.equals("undo"));
        if (named.isEmpty()) {
            return List.of();
        }
        if (numbered.isEmpty()) {
            throw Refusal.conflict("The KbMeta node is gone. Nothing was changed. `kbgraph run` restores it.");
        }
        named.forEach(Kind::of); // refuses an unknown kind, whatever the action
        Map<String, Row> given = new HashMap<>();
        named.forEach(each -> given.put(each.text("id"), givenFor.apply(each)));
        List<Row> open = named.stream()
                .filter(each -> !isSettled(each))
                .map(each -> GivenValue.addedTo(each, given.get(each.text("id"))))
                .toList();
        Set<String> obsolete = action.equals("accept") ? accept(open) : idsOf(withStatus(open, "obsolete"));
        if (action.equals("undo")) {
            List<Row> accepted = withStatus(open, "accepted");
            runByKind(accepted, Kind::undo);
            KeylessNodes.unmark(store, KeylessNodes.namesIn(accepted), idsOf(accepted));
        }
        List<Map<String, Object>> decided = open.stream()
                .filter(each -> !obsolete.contains(each.text("id")))
                .map(each -> each.only("id", "score").with("given", given.get(each.text("id")).values()).values())
                .toList();
        Row parameters = numbered.get(0)
                .with("proposals", decided, "action", action, "status", STATUS_AFTER.get(action))
                .with("by", by, "note", details.get("note"), "bulk", details.get("bulk"))
                .with("whole_cause", details.get("whole_cause") != null);
        Map<String, Row> recorded = new HashMap<>();
        for (Row row : store.run(Statement.RECORD, parameters)) {
            recorded.put(row.row("decision").text("proposal"), row.row("decision"));
        }
        if (details.get("whole_cause") != null || open.stream().anyMatch(each -> each.get("whole_cause") != null)) {
            store.run(Statement.SET_CONSTRAINT_STATUS, Row.of());
        }
        return named.stream().map(each -> outcome(each, recorded.get(each.text("id")), obsolete)).toList();
    }

    private Outcome outcome(Row proposal, Row decision, Set<String> obsolete) {
        if (decision != null) {
            return new Outcome(proposal, "decided", STATUS_AFTER.get(action), decision);
        }
        return obsolete.contains(proposal.text("id"))
                ? new Outcome(proposal, "obsolete", "obsolete", Row.of())
                : new Outcome(proposal, "unchanged", proposal.text("status"), Row.of());
    }

    /** Whether there is nothing to do. Throws rather than overwrite someone's decision. */
    private boolean isSettled(Row proposal) {
        String status = proposal.text("status");
        boolean isDecided = status.equals("accepted") || status.equals("rejected");
        if (action.equals("undo")) {
            return !isDecided;
        }
        if (isDecided && !status.equals(STATUS_AFTER.get(action))) {
            throw Refusal.conflict(
                    "%1$s (%2$s) was %3$s by %4$s. Nothing was changed. To %5$s it, undo that first: "
                            + "CALL kbgraph.undo('%1$s')",
                    proposal.text("id"), proposal.text("name"), status, proposal.text("decided_by"), action);
        }
        return isDecided;
    }

    private List<String> lastBatch() {
        List<Row> rows = store.run(Statement.LAST_BATCH, Row.of("by", by));
        if (rows.isEmpty()) {
            throw Refusal.badInput("There is no decision by %s to undo.", by);
        }
        return rows.get(0).<String>list("ids").stream().sorted().toList();
    }

    /** Writes the pending proposals to the graph. Returns the ids of those that are obsolete. */
    private Set<String> accept(List<Row> proposals) {
        Set<String> obsolete = idsOf(proposals);
        List<Row> pending = withStatus(proposals, "pending");
        Set<String> names = KeylessNodes.namesIn(pending);
        KeylessNodes.mark(store, names);
        obsolete.removeAll(runByKind(pending, Kind::accept));
        names.removeAll(KeylessNodes.namesIn(pending.stream().filter(each -> !obsolete.contains(each.text("id"))).toList()));
        KeylessNodes.unmark(store, names, List.of());
        if (!obsolete.isEmpty()) {
            store.run(Statement.MARK_OBSOLETE, Row.of("ids", List.copyOf(obsolete)));
        }
        return obsolete;
    }

    /** One query for all the proposals that fill its slots alike. Returns the ids that the queries return. */
    private Set<String> runByKind(List<Row> proposals, Function<Kind, String> template) {
        // Sorted, so that the outcome never depends on the order of the ids.
        Map<String, List<Map<String, Object>>> groups = new TreeMap<>();
        for (Row stored : proposals) {
            Kind kind = Kind.of(stored);
            Row proposal = kind.asWritten(stored);
            Row slots = proposal.only(kind.slots().toArray(String[]::new));
            groups.computeIfAbsent(Statement.fill(template.apply(kind), slots.values()), query -> new ArrayList<>())
                    .add(proposal.only(kind.fields().toArray(String[]::new)).values());
        }
        List<Row> rows = new ArrayList<>();
        groups.forEach((query, group) -> rows.addAll(store.run(query, Row.of("proposals", group, "by", by))));
        return idsOf(rows);
    }

    private static List<Row> withStatus(List<Row> proposals, String status) {
        return proposals.stream().filter(each -> each.text("status").equals(status)).toList();
    }

    private static Set<String> idsOf(List<Row> rows) {
        return new HashSet<>(rows.stream().map(each -> each.text("id")).toList());
    }
}
