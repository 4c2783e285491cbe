package kbgraph;

import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Runs, as in kbgraph/store/runs/run_records.py. The sync service performs them. */
final class Runs {
    private static final long LISTED = 20;
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final Option JOB = Option.oneOf(OptionTable.jobs());

    private Runs() {}

    static Row request(Store store, Map<String, Object> config, String by) {
        Object name = Objects.requireNonNullElse(Row.from(config).values().get("name"), "mine");
        JOB.check("name", name);
        // Whether the options suit the method, only the service knows.
        Map<String, Option> accepted = OptionTable.of((String) name);
        accepted.put("name", JOB);
        Map<String, Object> options = Option.checked(config, accepted).values();
        options.remove("name");
        options.values().removeIf(Objects::isNull);
        String id = "run-" + HexFormat.of().toHexDigits(RANDOM.nextLong(), 10);
        Row parameters = Row.of("id", id, "name", name, "options", options, "by", by);
        return runsIn(store.run(Statement.REQUEST_RUN, parameters)).get(0);
    }

    static List<Row> latest(Store store) {
        return runsIn(store.run(Statement.LIST_RUNS, Row.of("top", LISTED, "statuses", null)));
    }

    /** The start of an id will do if no other has it. */
    static Row find(Store store, String id) {
        List<Row> runs = runsIn(store.run(Statement.FIND_RUNS, Row.of("id", id)));
        if (runs.isEmpty() || id.isEmpty()) {
            throw Refusal.badInput("There is no run '%s'. CALL kbgraph.status() shows them.", id);
        }
        if (runs.size() > 1 && !runs.get(0).text("id").equals(id)) {
            throw Refusal.badInput(
                    "Several runs start with '%s', such as %s and %s.",
                    id, runs.get(0).text("id"), runs.get(1).text("id"));
        }
        return runs.get(0);
    }

    static Row cancel(Store store, String id) {
        return runsIn(store.run(Statement.CANCEL_RUN, find(store, id).only("id"))).get(0);
    }

    /** Why a run is not getting on, if there is a reason that its node does not show. */
    static String hint(Store store, Row run) {
        boolean isUnserved = "queued".equals(run.get("status")) && store.run(Statement.SERVICE, Row.of()).isEmpty();
        return isUnserved ? "No sync service acts on this database. The run starts when `kbgraph sync` does." : null;
    }

    private static List<Row> runsIn(List<Row> rows) {
        return rows.stream().map(row -> row.row("run")).toList();
    }
}
