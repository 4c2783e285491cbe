package kbgraph;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What deciding one kind of proposal runs. The build packs the table of kbgraph/proposals/kinds/ as kinds.json. */
record Kind(String accept, String undo, List<String> slots, List<String> fields) {
    private static final Map<String, Kind> TABLE = load();

    static String[] names() {
        return TABLE.keySet().toArray(String[]::new);
    }

    /** No kind is the default, so an unknown one can write nothing. */
    static Kind of(Row proposal) {
        Object name = proposal.get("kind");
        Kind kind = TABLE.get(name);
        if (kind == null) {
            throw Refusal.conflict(
                    "%s has the unknown kind '%s'. This plugin knows %s. If a later kbgraph wrote it, install the "
                            + "jar that its `kbgraph plugin build` writes. Nothing was changed.",
                    proposal.text("id"), name, String.join(", ", names()));
        }
        return kind;
    }

    private static Map<String, Kind> load() {
        Map<String, Kind> table = new LinkedHashMap<>();
        for (Row row : Row.from(Row.parse(Statement.resource("kinds.json"))).rows("kinds")) {
            String accept = Statement.template(row.text("accept"));
            String undo = Statement.template(row.text("undo"));
            table.put(row.text("name"), new Kind(accept, undo, row.list("slots"), row.list("fields")));
        }
        return table;
    }
}
