package kbgraph;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What deciding one kind of proposal runs. The build packs the table of kbgraph/proposals/kinds/ as kinds.json. */
record Kind(String name, String accept, String undo, List<String> slots, List<String> fields, boolean swapsEnds) {
    private static final Set<String> TAKING_VALUE = new HashSet<>();
    /** For each kind, the changes that accepting can make. The first is the usual one. */
    private static final Map<String, List<Kind>> TABLE = load();

    static String[] names() {
        return TABLE.keySet().toArray(String[]::new);
    }

    /** No kind is the default, so an unknown one can write nothing. */
    static Kind of(Row proposal) {
        Object name = proposal.get("kind");
        List<Kind> changes = TABLE.get(name);
        if (changes == null) {
            throw Refusal.conflict(
                    "%s has the unknown kind '%s'. This plugin knows %s. If a later kbgraph wrote it, install the "
                            + "jar that its `kbgraph plugin build` writes. Nothing was changed.",
                    proposal.text("id"), name, String.join(", ", names()));
        }
        Object change = proposal.get(proposal.get("given_change") == null ? "change" : "given_change");
        return changes.stream().filter(each -> each.name.equals(change)).findFirst().orElse(changes.get(0));
    }

    static boolean takesValue(Row proposal) {
        return TAKING_VALUE.contains(proposal.text("kind"));
    }

    /** What the statements get: a reviewer's value in place of the likely one, and the ends in order. */
    Row asWritten(Row proposal) {
        Row row = proposal.with();
        if (proposal.get("given_value") != null) {
            GivenValue.PARTS.forEach(part -> row.values().put(part, proposal.get("given_" + part)));
        }
        for (String part : swapsEnds ? List.of("label", "key", "value") : List.<String>of()) {
            Object subject = row.values().put("subject_" + part, row.get("object_" + part));
            row.values().put("object_" + part, subject);
        }
        return row;
    }

    private static Map<String, List<Kind>> load() {
        Map<String, List<Kind>> table = new LinkedHashMap<>();
        for (Row row : Row.from(Row.parse(Statement.resource("kinds.json"))).rows("kinds")) {
            table.put(row.text("name"), row.rows("changes").stream().map(Kind::change).toList());
            if (row.<Boolean>get("takes_value")) {
                TAKING_VALUE.add(row.text("name"));
            }
        }
        return table;
    }

    private static Kind change(Row row) {
        String accept = Statement.template(row.text("accept"));
        String undo = Statement.template(row.text("undo"));
        return new Kind(
                row.text("name"), accept, undo, row.list("slots"), row.list("fields"), row.<Boolean>get("swaps_ends"));
    }
}
