package kbgraph;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Finds and marks the nodes that have no key, as kbgraph/store/graph/keyless_nodes.py does. */
final class KeylessNodes {
    static final String NAME_PROPERTY = "kb_name";

    private static final int START = 60;

    /** The stem, with its label and its JSON, and then the number of the copy. */
    private static final Pattern DESCRIBED = Pattern.compile(
            "((\"(?:[^\"\\\\]|\\\\.)*+\"|[^\":]*+):~(\\{.*\\}))(?:#([1-9]\\d{0,8}))?\\+*", Pattern.DOTALL);

    private KeylessNodes() {}

    /** The ends of stored proposals that are found by their mark. */
    static Set<String> namesIn(List<Row> proposals) {
        Set<String> names = new TreeSet<>();
        for (Row proposal : proposals) {
            for (String end : List.of("subject", "object", "given_object")) {
                if (NAME_PROPERTY.equals(proposal.text(end + "_key"))) {
                    names.add(proposal.text(end + "_value"));
                }
            }
        }
        return names;
    }

    /** What the name says, as nodes/find_described.cypher takes it. Null for any other name. */
    static Row description(String name) {
        Matcher match = DESCRIBED.matcher(name);
        if (!match.matches()
                || !(Entities.unquoted(match.group(2)) instanceof String label)
                || !(Row.parse("[" + match.group(3) + ",{}]") instanceof List<?> parts)
                || !(parts.get(1) instanceof Map)) {
            return null;
        }
        Row details = Row.from(parts.get(1));
        List<String> labels = new ArrayList<>(label.isEmpty() ? List.of() : List.of(label));
        labels.addAll(details.list("labels"));
        return Row.of("name", name, "stem", match.group(1), "label", label, "labels", labels)
                .with("properties", parts.get(0), "degree", details.get("degree"), "links", details.list("links"))
                .with("among", Objects.requireNonNullElse(details.number("among"), 1.0).longValue())
                .with("copy", match.group(4) == null ? 0L : Long.parseLong(match.group(4)));
    }

    /** The `name`, internal `id` and `is_marked` of each whose node the graph still has beyond doubt. */
    static List<Row> find(Store store, Collection<String> names) {
        List<Row> found = new ArrayList<>();
        byLabel(names).forEach((label, described) -> {
            String query = Statement.FIND_DESCRIBED.text(Map.of("label", label));
            // No node has the property "", so with that key all share the anchor "".
            String key = described.stream().map(KeylessNodes::longestText).findFirst().orElse("");
            boolean isShared = described.stream().allMatch(each -> each.row("properties").get(key) instanceof String);
            List<Map<String, Object>> nodes = described.stream()
                    .map(each -> each.with("anchor", isShared ? start(each.row("properties").text(key)) : "").values())
                    .toList();
            List<Object> anchors = nodes.stream().map(node -> node.get("anchor")).toList();
            found.addAll(store.run(query, Row.of("nodes", nodes, "key", isShared ? key : "", "anchors", anchors)));
        });
        return found;
    }

    static void mark(Store store, Collection<String> names) {
        List<Map<String, Object>> unmarked = find(store, names).stream()
                .filter(row -> !row.<Boolean>get("is_marked"))
                .map(Row::values)
                .toList();
        if (!unmarked.isEmpty()) {
            store.run(Statement.MARK_NODES, Row.of("nodes", unmarked));
        }
    }

    /** Leaves the marks that accepted proposals need, other than the `undone`. */
    static void unmark(Store store, Collection<String> names, Collection<String> undone) {
        byLabel(names).forEach((label, described) -> {
            List<String> own = described.stream().map(each -> each.text("name")).toList();
            String query = Statement.UNMARK_NODES.text(Map.of("label", label));
            store.run(query, Row.of("names", own, "ids", List.copyOf(undone)));
        });
    }

    /** The property that is likeliest to tell the node from others. */
    private static String longestText(Row description) {
        return description.row("properties").values().entrySet().stream()
                .filter(entry -> entry.getValue() instanceof String)
                .max(Comparator.comparing(entry -> ((String) entry.getValue()).length()))
                .map(Map.Entry::getKey)
                .orElse("");
    }

    private static String start(String text) {
        return text.substring(0, text.offsetByCodePoints(0, Math.min(START, text.codePointCount(0, text.length()))));
    }

    private static Map<String, List<Row>> byLabel(Collection<String> names) {
        Map<String, List<Row>> groups = new TreeMap<>();
        names.stream()
                .map(KeylessNodes::description)
                .filter(Objects::nonNull)
                .forEach(each -> groups.computeIfAbsent(each.text("label"), label -> new ArrayList<>()).add(each));
        return groups;
    }
}
