package kbgraph;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Stored proposals, as in kbgraph/store/results/stored_proposals.py. */
final class Proposals {
    private static final int SHORTEST_ID = 5;
    static final double WORTH_A_DECISION = 0.5;
    private static final Map<String, Option> FILTERS = OptionTable.of("proposals");

    private Proposals() {}

    static List<Row> list(Store store, Map<String, Object> config) {
        Row filters = Option.checked(config, FILTERS);
        boolean asksForLongShots =
                Stream.of("top", "min_score", "max_score", "constraint").map(filters.values()::get).anyMatch(Objects::nonNull);
        OptionTable.defaults("proposals").forEach(filters.values()::putIfAbsent);
        if (!asksForLongShots && filters.text("status").equals("pending")) {
            filters = filters.with("min_score", WORTH_A_DECISION);
        }
        String relation = filters.text("relation");
        String rule = filters.text("rule");
        String cause = filters.text("constraint");
        Row citing = rule == null ? Row.of() : citing(store, rule);
        filters = filters.with(
                "predicates", relation == null ? null : predicatesCalled(store, relation),
                "constraint", cause == null ? null : Constraints.findingsOf(store, cause).text("cause"),
                "entity", filters.text("entity") == null ? null : entityCalled(store, filters.text("entity")),
                "rule", citing.text("rule"),
                "ids", citing.get("ids"));
        List<Row> nodes = store.run(Statement.LIST_PROPOSALS, filters).stream().map(row -> row.row("proposal")).toList();
        return filters.text("status").equals("pending") ? withHeld(store, nodes, filters) : nodes;
    }

    private static List<Row> withHeld(Store store, List<Row> nodes, Row filters) {
        long top = filters.<Long>get("top");
        Double lowest = nodes.size() == top ? nodes.get(nodes.size() - 1).number("score") : filters.number("min_score");
        List<Row> held = Held.list(store, filters.text("kind"), filters.text("constraint"), lowest);
        return Stream.concat(nodes.stream(), held.stream().filter(each -> fits(each, filters)))
                .sorted(Comparator.<Row, Double>comparing(row -> -row.number("score"))
                        .thenComparing(row -> row.number("rank"))
                        .thenComparing(row -> row.text("id")))
                .limit(top)
                .toList();
    }

    /** The conditions of procedures/list_proposals.cypher, for a held proposal. */
    private static boolean fits(Row proposal, Row filters) {
        double score = proposal.number("score");
        String entity = filters.text("entity");
        return proposal.fits("kind", filters)
                && proposal.fits("constraint", filters)
                && score >= Objects.requireNonNullElse(filters.number("min_score"), 0.0)
                && score <= Objects.requireNonNullElse(filters.number("max_score"), 1.0)
                && (filters.get("predicates") == null || filters.list("predicates").contains(proposal.text("predicate")))
                && (filters.get("rule") == null || proposal.list("cited_rules").contains(filters.text("rule")))
                && (entity == null || entity.equals(proposal.text("subject")) || entity.equals(proposal.text("object")));
    }

    /** The properties of each proposal, once. The start of an id will do if no other has it. */
    static List<Row> find(Store store, List<String> ids, boolean asNodes) {
        List<Row> rows = store.run(Statement.FIND_PROPOSALS, Row.of("ids", ids.stream().map(String::strip).toList()));
        List<String> unsure = rows.stream()
                .filter(row -> row.rows("proposals").stream().noneMatch(each -> each.fits("id", row)))
                .map(row -> row.text("id"))
                .filter(id -> id.length() >= SHORTEST_ID)
                .toList();
        TreeMap<String, Row> held = new TreeMap<>();
        Held.find(store, unsure).forEach(row -> held.put(row.text("id"), row));
        Map<String, Row> found = new LinkedHashMap<>();
        for (Row row : rows) {
            String id = row.text("id");
            List<Row> matches = new ArrayList<>(row.rows("proposals"));
            matches.addAll(held.subMap(id, id + Character.MAX_VALUE).values());
            if (matches.isEmpty() || id.length() < SHORTEST_ID) {
                throw Refusal.badInput("There is no proposal '%s'. CALL kbgraph.proposals() shows the ids.", id);
            }
            if (matches.size() > 1) {
                throw Refusal.badInput("Several proposals have an id that starts with '%s'. Give more of it.", id);
            }
            found.put(matches.get(0).text("id"), matches.get(0));
        }
        if (asNodes) {
            Held.giveNodes(store, List.copyOf(held.values()));
        }
        return List.copyOf(found.values());
    }

    /** The end of some proposal that has this name or label, or else the text as it was typed. */
    private static String entityCalled(Store store, String typed) {
        // The labels are stored as JSON, which escapes some characters.
        String text = typed.replaceFirst("(?s)([\"\\\\\\p{Cntrl}].*|\\))\\z", "");
        List<Row> rows = new ArrayList<>(Held.list(store, null, null, null));
        rows.addAll(store.run(Statement.MENTIONING, Row.of("text", text)));
        Map<String, String> labels = new HashMap<>();
        for (Row row : rows) {
            Row own = row.json("details").row("labels");
            Stream.of(row.text("subject"), row.text("object"))
                    .filter(name -> own.text(name) != null)
                    .forEach(name -> labels.put(name, own.text(name)));
        }
        List<String> names = Names.matchingEntities(typed, labels);
        if (names.size() > 1) {
            List<String> choices = names.stream().limit(5).map(name -> labels.get(name) + " = " + name).toList();
            throw Refusal.badInput("'%s' could be any of %s. Give it in full.", typed, String.join("; ", choices));
        }
        return names.isEmpty() ? typed : names.get(0);
    }

    private static List<String> predicatesCalled(Store store, String typed) {
        Map<String, String> labels = new HashMap<>();
        List<Row> examples = new ArrayList<>(Held.list(store, null, null, null));
        examples.addAll(store.run(Statement.PROPOSED_PREDICATES, Row.of()));
        for (Row row : examples) {
            labels.put(row.text("predicate"), row.json("details").row("labels").text(row.text("predicate")));
        }
        List<String> names = Names.matching(typed, labels);
        if (names.size() > 1) {
            throw Refusal.badInput("'%s' could be any of %s. Give it in full.", typed, String.join(", ", names));
        }
        return names;
    }

    /** The whole id as `rule`, with the `ids` of the nodes that cite it. */
    private static Row citing(Store store, String rule) {
        List<Row> rules = store.run(Statement.CITING_PROPOSALS, Row.of("rule", rule));
        if (rules.size() != 1) {
            throw Refusal.badInput("No single stored rule has the id '%s'. CALL kbgraph.rules() lists them.", rule);
        }
        return rules.get(0);
    }
}
