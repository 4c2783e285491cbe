package kbgraph;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Stored constraints and the findings of a cause, as in kbgraph/store/results/stored_constraints.py. */
final class Constraints {
    private static final int SHORTEST_ID = 5;
    private static final Map<String, Option> FILTERS = Map.of(
            "status", Option.oneOf("believed", "rejected"),
            "family", Option.TEXT,
            "scope", Option.TEXT,
            "predicate", Option.TEXT,
            "top", Option.POSITIVE);

    private Constraints() {}

    static List<Row> list(Store store, Map<String, Object> config) {
        Row filters = Option.checked(config, FILTERS);
        filters.values().putIfAbsent("status", "believed");
        List<Row> rows = new ArrayList<>();
        store.run(Statement.LIST_CONSTRAINTS, filters).forEach(row -> rows.add(row.row("stored")));
        String more = store.run(Statement.CONSTRAINT_SUMMARY, Row.of()).get(0).text("more_constraints");
        List<String> rejected = store.run(Statement.REJECTED, Row.of("kinds", List.of())).get(0).list("causes");
        for (Object stored : more == null ? List.of() : (List<?>) Row.parse(more)) {
            Row row = Row.from(stored);
            row.values().put("status", rejected.contains(row.text("id")) ? "rejected" : "believed");
            if (Stream.of("status", "family", "scope", "predicate").allMatch(key -> row.fits(key, filters))) {
                rows.add(row);
            }
        }
        return rows.stream().limit(filters.get("top") instanceof Long top ? top : Long.MAX_VALUE).toList();
    }

    /** The whole id as `cause`, with the `ids` of its findings and those that are `pending`. */
    static Row findingsOf(Store store, String typed) {
        String cause = typed.strip();
        List<Row> rows =
                cause.length() < SHORTEST_ID ? List.of() : store.run(Statement.BY_CAUSE, Row.of("cause", cause));
        if (rows.isEmpty()) {
            throw Refusal.badInput(
                    "No stored constraint or cause has the id '%s'. CALL kbgraph.constraints() lists them.", cause);
        }
        if (rows.size() > 1) {
            throw Refusal.badInput("Several causes have an id that starts with '%s'. Give more of it.", cause);
        }
        return rows.get(0);
    }
}
