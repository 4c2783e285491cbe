package kbgraph;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Path;

/** A proposal's stored evidence, joined to the nodes and relationships that the graph has now. */
public final class Explanation {
    /** One row of kbgraph.explain. */
    public static final class Part {
        public String role;
        public String text;
        public Double value;
        public List<Node> nodes;
        public List<Path> paths;
        public Map<String, Object> details;
    }

    private final Store store;
    private final Row proposal;
    private final Row stored;
    private final Entities entities;
    private final List<Part> parts = new ArrayList<>();

    private Explanation(Store store, Row proposal) {
        this.store = store;
        this.proposal = proposal;
        this.stored = proposal.json("details");
        this.entities = new Entities(store, proposal);
    }

    static List<Part> of(Store store, Row proposal) {
        return new Explanation(store, proposal).parts();
    }

    private List<Part> parts() {
        List<String> triple = List.of(proposal.text("subject"), proposal.text("predicate"), proposal.text("object"));
        // A value or a label is no node, even if one has that name.
        boolean isAboutNode = proposal.text("object_label") == null;
        Row summary = proposal.only("id", "kind", "status", "subject", "predicate", "object");
        List<List<String>> facts = isAboutNode ? List.of() : List.of(triple);
        Part claim = add("proposal", proposal.text("name"), proposal.number("score"), facts, summary);
        if (isAboutNode) {
            claim.nodes = nodesOf(triple.subList(0, 1));
        }
        if (stored.text("constraint") != null) {
            add("cause", stored.text("reason"), null, List.of(), stored.only("constraint", "suggestion", "repair"));
        }
        for (Row evidence : stored.rows("evidence")) {
            if (evidence.text("rule") == null) {
                add("comparison", compared(evidence), evidence.number("share"), List.of(), evidence);
            } else {
                addRule(evidence);
            }
        }
        for (Row reason : stored.rows("reasons")) {
            add("reason", reason.text("text"), reason.number("weight"), List.of(), reason);
        }
        for (Row objection : stored.rows("against")) {
            add("objection", objection.text("text"), null, objection.list("facts"), objection);
        }
        Row rival = stored.row("runner_up");
        if (rival.text("entity") != null) {
            Part part = add("runner_up", label(rival.text("entity")), rival.number("score"), List.of(), rival);
            part.nodes = nodesOf(List.of(rival.text("entity")));
        }
        for (Row row : store.run(Statement.LIST_DECISIONS, Row.of("proposal", proposal.text("id")))) {
            Row decision = row.row("decision");
            String text = decision.text("action") + " by " + decision.text("by");
            add("decision", text, decision.number("score"), List.of(), decision);
        }
        return parts;
    }

    /** One part for each match of the rule's body. */
    private void addRule(Row rule) {
        List<List<List<String>>> matches = rule.list("groundings");
        for (List<List<String>> facts : matches.isEmpty() ? List.of(List.<List<String>>of()) : matches) {
            Row details = rule.only("rule", "method", "support", "confidence").with("facts", facts);
            add("rule", rule.text("name"), rule.number("confidence"), facts, details);
        }
    }

    private Part add(String role, String text, Double value, List<List<String>> facts, Row details) {
        Part part = new Part();
        part.role = role;
        part.text = text;
        part.value = value;
        part.nodes = nodesOf(facts.stream().flatMap(fact -> List.of(fact.get(0), fact.get(2)).stream()).toList());
        part.paths = facts.stream().flatMap(fact -> pathsOf(fact).stream()).toList();
        part.details = details.values();
        parts.add(part);
        return part;
    }

    private List<Node> nodesOf(List<String> names) {
        return names.stream().distinct().map(entities::node).filter(Objects::nonNull).toList();
    }

    /** None if the graph has lost the fact, or holds it as a label or a property. */
    private List<Path> pathsOf(List<String> fact) {
        Row parameters = Row.of(
                "subject", entities.node(fact.get(0)), "predicate", fact.get(1), "object", entities.node(fact.get(2)));
        if (parameters.values().containsValue(null)) {
            return List.of();
        }
        return store.run(Statement.FIND_PATHS, parameters).stream().map(row -> row.<Path>get("path")).toList();
    }

    private String label(String name) {
        return Objects.requireNonNullElse(stored.row("labels").text(name), name);
    }

    private static String compared(Row comparison) {
        String sides = List.of("subject_values", "object_values").stream()
                .map(side -> String.join(", ", comparison.<String>list(side)))
                .collect(Collectors.joining(" | "));
        return comparison.text("name") + ": " + sides;
    }
}
