package kbgraph;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The files of cypher/ that the plugin runs. The build packs those that are named here, and those of each Kind. */
enum Statement {
    BY_CAUSE("constraints/by_cause"),
    LIST_CONSTRAINTS("constraints/list"),
    REJECTED("constraints/rejected"),
    SET_CONSTRAINT_STATUS("constraints/set_status"),
    CONSTRAINT_SUMMARY("constraints/summary"),
    LAST_BATCH("decisions/last_batch"),
    LIST_DECISIONS("decisions/list"),
    MARK_OBSOLETE("decisions/mark_obsolete"),
    NEXT_BATCH("decisions/next_batch"),
    RECORD("decisions/record"),
    CREATE_HELD_NODES("held/create_nodes"),
    FIND_HELD("held/find"),
    LIST_HELD("held/list"),
    RELEASE_HELD("held/release"),
    FIND_DESCRIBED("nodes/find_described"),
    MARK_NODES("nodes/mark"),
    UNMARK_NODES("nodes/unmark"),
    FIND_NODE("procedures/find_node"),
    FIND_PATHS("procedures/find_paths"),
    KEYS("procedures/keys"),
    LIST_PROPOSALS("procedures/list_proposals"),
    MARK_OVERFLOW("procedures/mark_overflow"),
    NODE_BY_ID("procedures/node_by_id"),
    FIND_PROPOSALS("proposals/find"),
    CITING_PROPOSALS("queue/by_rule"),
    MENTIONING("queue/mentioning"),
    PROPOSED_PREDICATES("queue/predicates"),
    LIST_RULES("rules/list"),
    RULE_PREDICATES("rules/relations"),
    CANCEL_RUN("runs/cancel"),
    FIND_RUNS("runs/find"),
    LIST_RUNS("runs/list"),
    REQUEST_RUN("runs/request"),
    FORMAT_VERSION("schema/format_version"),
    SERVICE("sync/lease_holder");

    private static final Pattern SLOT = Pattern.compile("<<(\\w+)>>");

    private final String template;

    Statement(String name) {
        template = template(name);
    }

    /** The text of a file of cypher/, with its slots still open. */
    static String template(String name) {
        // Comments may mention slots, and nothing of the user's may ever land in one.
        return resource("cypher/" + name + ".cypher")
                .lines()
                .filter(line -> !line.stripLeading().startsWith("//"))
                .collect(Collectors.joining("\n"));
    }

    /** A text file that the build has packed into the jar. */
    static String resource(String path) {
        try (InputStream file = Statement.class.getResourceAsStream(path)) {
            return new String(file.readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }

    String text(Map<String, ?> identifiers) {
        return fill(template, identifiers);
    }

    /** The template, with each slot replaced by a quoted identifier, as cypher/__init__.py does it. */
    static String fill(String template, Map<String, ?> identifiers) {
        return SLOT.matcher(template)
                .replaceAll(slot -> Matcher.quoteReplacement(quote((String) identifiers.get(slot.group(1)))));
    }

    private static String quote(String identifier) {
        if (identifier.isEmpty()) {
            return "%|!%"; // the label of a node that has none
        }
        // Cypher expands Unicode escapes before it looks for the closing backtick, so backslashes are escaped too.
        return "`" + identifier.replace("\\", "\\" + "u005C").replace("`", "``") + "`";
    }
}
