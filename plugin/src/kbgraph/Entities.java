package kbgraph;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.neo4j.graphdb.Node;

/** The nodes of the entities that one proposal names, as Layout.address_of in kbgraph/store/ finds them. */
final class Entities {
    private static final int LONGEST_KEY_BYTES = 8000;
    private static final Pattern LABEL_AND_VALUE =
            Pattern.compile("(\"(?:[^\"\\\\]|\\\\.)*+\"|[^\":]+):(.*)", Pattern.DOTALL);
    private static final Pattern NUMBER = Pattern.compile("-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:e[+-]\\d+)?");

    private final Store store;
    private final Row proposal;
    private final Row keys;
    private final Map<String, Optional<Node>> found = new HashMap<>();

    Entities(Store store, Row proposal) {
        this.store = store;
        this.proposal = proposal;
        this.keys = store.run(Statement.KEYS, Row.of()).get(0).json("keys");
    }

    /** Null if the graph has no such node. */
    Node node(String name) {
        return found.computeIfAbsent(name, this::find).orElse(null);
    }

    /** The `label`, `key` and `value` that find the node of a name. */
    Row addressOf(String name) {
        for (String end : List.of("subject", "object")) {
            if (name.equals(proposal.text(end)) && proposal.text(end + "_label") != null) {
                return address(proposal.text(end + "_label"), proposal.text(end + "_key"), proposal.get(end + "_value"));
            }
        }
        Row description = KeylessNodes.description(name);
        if (description != null) {
            return address(description.text("label"), KeylessNodes.NAME_PROPERTY, name);
        }
        Matcher parts = LABEL_AND_VALUE.matcher(name);
        if (parts.matches() && unquoted(parts.group(1)) instanceof String label && keys.text(label) != null) {
            String value = parts.group(2);
            return address(label, keys.text(label), NUMBER.matcher(value).matches() ? Row.parse(value) : unquoted(value));
        }
        return address("Resource", "uri", uriOf(name));
    }

    private static Row address(String label, String key, Object value) {
        return Row.of("label", label, "key", key, "value", value);
    }

    private Optional<Node> find(String name) {
        Row address = addressOf(name);
        if (address.text("key").equals(KeylessNodes.NAME_PROPERTY)) {
            return KeylessNodes.find(store, List.of(name)).stream()
                    .map(row -> store.run(Statement.NODE_BY_ID, row).get(0).<Node>get("node"))
                    .findFirst();
        }
        String query = Statement.FIND_NODE.text(address.values());
        return store.run(query, address.only("value")).stream().map(row -> row.<Node>get("node")).findFirst();
    }

    static Object unquoted(String text) {
        return text.startsWith("\"") ? Row.parse(text) : text;
    }

    private static String uriOf(String name) {
        byte[] encoded = name.getBytes(StandardCharsets.UTF_8);
        if (encoded.length <= LONGEST_KEY_BYTES) {
            return name;
        }
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(encoded);
            return "urn:kbgraph:sha256:" + HexFormat.of().formatHex(digest);
        } catch (NoSuchAlgorithmException error) {
            throw new IllegalStateException(error);
        }
    }
}
