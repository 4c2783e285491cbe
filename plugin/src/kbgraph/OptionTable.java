package kbgraph;

import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The config keys of each procedure. The build packs kbgraph/options/option_table.py as options.json. */
final class OptionTable {
    private static final Row TABLE = Row.from(Row.parse(Statement.resource("options.json")));

    private OptionTable() {}

    /** The commands that can be queued as runs. */
    static String[] jobs() {
        return TABLE.<String>list("jobs").toArray(String[]::new);
    }

    /** A new map of what each key of the command may hold. */
    static Map<String, Option> of(String command) {
        Map<String, Option> options = new HashMap<>();
        for (Row row : rowsOf(command)) {
            options.put(row.text("keyword"), typeOf(row));
        }
        return options;
    }

    static Map<String, Object> defaults(String command) {
        Map<String, Object> defaults = new HashMap<>();
        for (Row row : rowsOf(command)) {
            Object value = row.get("default");
            if (value != null) {
                defaults.put(row.text("keyword"), value instanceof Integer n ? Long.valueOf(n.longValue()) : value);
            }
        }
        return defaults;
    }

    private static List<Row> rowsOf(String command) {
        return TABLE.rows("options").stream().filter(row -> row.list("commands").contains(command)).toList();
    }

    /** One case for each type of kbgraph/options/value_types.py. */
    private static Option typeOf(Row row) {
        return switch (row.text("type")) {
            case "text" -> Option.TEXT;
            case "texts", "namespaces" -> Option.TEXTS;
            case "flag" -> Option.FLAG;
            case "count" -> Option.COUNT;
            case "positive", "bytes" -> Option.POSITIVE;
            case "seconds" -> Option.SECONDS;
            case "share" -> Option.SHARE;
            case "choice" -> {
                Option one = Option.oneOf(row.<String>list("choices").toArray(String[]::new));
                yield row.<Boolean>get("many") ? one.orSeveral() : one;
            }
            default -> throw new IllegalStateException("The option type " + row.text("type") + " is unknown.");
        };
    }
}
