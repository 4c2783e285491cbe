package kbgraph;

import static java.util.Map.entry;

import java.security.SecureRandom;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Runs, as in kbgraph/store/runs/run_records.py. The sync service performs them. */
final class Runs {
    private static final long LISTED = 20;
    private static final SecureRandom RANDOM = new SecureRandom();

    private static final Map<String, Option> MINING = Map.ofEntries(
            entry("max_atoms", Option.SIZE),
            entry("min_support", Option.COUNT),
            entry("min_head_coverage", Option.SHARE),
            entry("min_head_size", Option.COUNT),
            entry("min_confidence", Option.SHARE),
            entry("min_pca", Option.SHARE),
            entry("constants", Option.FLAG),
            entry("distinct", Option.FLAG),
            entry("heads", Option.TEXTS),
            entry("exclude_heads", Option.TEXTS),
            entry("body_relations", Option.TEXTS),
            entry("exclude_body_relations", Option.TEXTS),
            entry("constant_relations", Option.TEXTS),
            entry("exclude_constant_relations", Option.TEXTS),
            entry("top_types", Option.COUNT),
            entry("configurations", Option.CONFIGURATION.orSeveral()),
            entry("time_limit", Option.SECONDS),
            entry("max_memory", Option.SIZE));
    private static final Option JOB = Option.oneOf("mine", "propose", "check", "link", "run");
    private static final Option METHOD = Option.oneOf("horn", "cycles", "paths", "associations");
    private static final Option ENGINE = Option.oneOf("auto", "cypher", "kernel");
    private static final Option RANKING = Option.oneOf("learned", "confidence", "pca", "noisy-or");

    private Runs() {}

    static Row request(Store store, Map<String, Object> config, String by) {
        Object name = Objects.requireNonNullElse(Row.from(config).values().get("name"), "mine");
        JOB.check("name", name);
        Map<String, Object> options = Option.checked(config, optionsOf((String) name)).values();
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

    /** As in kbgraph/runs/request_options.py. Whether they suit the method, only the service knows. */
    private static Map<String, Option> optionsOf(String job) {
        Map<String, Option> options = new HashMap<>(switch (job) {
            case "mine" -> Map.of("method", METHOD, "top", Option.SIZE, "engine", ENGINE, "merge_same_as", Option.FLAG);
            case "propose" -> Map.of("top", Option.SIZE, "ranking", RANKING);
            case "check" -> Map.of("top", Option.SIZE);
            case "run" -> Map.of("queue_size", Option.SIZE, "ranking", RANKING, "engine", ENGINE);
            default -> Map.of(
                    "method", Option.oneOf("learned", "distance"),
                    "sources", Option.oneOf("auto", "host", "file"),
                    "namespaces", Option.TEXTS,
                    "duplicates", Option.FLAG);
        });
        options.putAll(Map.of("name", JOB, "type_predicates", Option.TEXTS));
        if (!job.equals("link")) {
            options.put("include_accepted", Option.FLAG);
        }
        if (!job.equals("link") && !job.equals("check")) {
            options.putAll(MINING);
        }
        return options;
    }

    private static List<Row> runsIn(List<Row> rows) {
        return rows.stream().map(row -> row.row("run")).toList();
    }
}
