package kbgraph;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Stored rules, as in kbgraph/store/results/stored_rules.py. */
final class Rules {
    private static final Map<String, Option> FILTERS = OptionTable.of("rules");

    private Rules() {}

    static List<Row> list(Store store, Map<String, Object> config) {
        Row filters = Option.checked(config, FILTERS);
        for (String key : List.of("head", "relation")) {
            if (filters.text(key) != null) {
                filters = filters.with(key, Names.matching(filters.text(key), predicates(store)));
            }
        }
        return store.run(Statement.LIST_RULES, filters).stream().map(row -> row.row("rule")).toList();
    }

    private static Map<String, String> predicates(Store store) {
        Map<String, String> labels = new HashMap<>();
        store.run(Statement.RULE_PREDICATES, Row.of()).forEach(row -> labels.put(row.text("uri"), row.text("name")));
        return labels;
    }
}
