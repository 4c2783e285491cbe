package kbgraph;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Stored proposals, as in kbgraph/store/results/stored_proposals.py. */
final class Proposals {
    private static final int SHORTEST_ID = 5;
    private static final Map<String, Option> FILTERS = OptionTable.of("proposals");

    private Proposals() {}

    static List<Row> list(Store store, Map<String, Object> config) {
        Row filters = Option.checked(config, FILTERS);
        OptionTable.defaults("proposals").forEach(filters.values()::putIfAbsent);
        String relation = filters.text("relation");
        String rule = filters.text("rule");
        filters = filters.with(
                "predicates", relation == null ? null : predicatesCalled(store, relation),
                "ids", rule == null ? null : idsCiting(store, rule));
        return store.run(Statement.LIST_PROPOSALS, filters).stream().map(row -> row.row("proposal")).toList();
    }

    /** The properties of each proposal, once. The start of an id will do if no other has it. */
    static List<Row> find(Store store, List<String> ids) {
        Map<String, Row> found = new LinkedHashMap<>();
        for (Row row : store.run(Statement.FIND_PROPOSALS, Row.of("ids", ids.stream().map(String::strip).toList()))) {
            String id = row.text("id");
            List<Row> matches = row.rows("proposals");
            if (matches.isEmpty() || id.length() < SHORTEST_ID) {
                throw Refusal.badInput("There is no proposal '%s'. CALL kbgraph.proposals() shows the ids.", id);
            }
            if (matches.size() > 1) {
                throw Refusal.badInput("Several proposals have an id that starts with '%s'. Give more of it.", id);
            }
            found.put(matches.get(0).text("id"), matches.get(0));
        }
        return List.copyOf(found.values());
    }

    private static List<String> predicatesCalled(Store store, String typed) {
        Map<String, String> labels = new HashMap<>();
        for (Row row : store.run(Statement.PROPOSED_PREDICATES, Row.of())) {
            labels.put(row.text("predicate"), row.json("details").row("labels").text(row.text("predicate")));
        }
        List<String> names = Names.matching(typed, labels);
        if (names.size() > 1) {
            throw Refusal.badInput("'%s' could be any of %s. Give it in full.", typed, String.join(", ", names));
        }
        return names;
    }

    private static List<String> idsCiting(Store store, String rule) {
        List<Row> rules = store.run(Statement.CITING_PROPOSALS, Row.of("rule", rule));
        if (rules.size() != 1) {
            throw Refusal.badInput("No single stored rule has the id '%s'. CALL kbgraph.rules() lists them.", rule);
        }
        return rules.get(0).list("ids");
    }
}
