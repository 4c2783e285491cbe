package kbgraph;

import java.util.HashSet;
import java.util.Set;
import java.util.TreeSet;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.event.LabelEntry;
import org.neo4j.graphdb.event.PropertyEntry;
import org.neo4j.graphdb.event.TransactionData;

/** What a transaction did to the user's graph. kbgraph's own nodes and its amendments are no part of that. */
record Change(Set<String> types, boolean nodes) {
    private static final String AMENDED = "kb_amended";

    static Change in(TransactionData data) {
        return new Change(changedTypes(data), changesNodes(data));
    }

    boolean isEmpty() {
        return types.isEmpty() && !nodes;
    }

    private static Set<String> changedTypes(TransactionData data) {
        Set<Relationship> amendments = new HashSet<>();
        for (PropertyEntry<Relationship> entry : data.assignedRelationshipProperties()) {
            if (entry.key().equals(AMENDED) && isTrue(entry.value()) != isTrue(entry.previouslyCommittedValue())) {
                amendments.add(entry.entity());
            }
        }
        for (PropertyEntry<Relationship> entry : data.removedRelationshipProperties()) {
            if (entry.key().equals(AMENDED) && isTrue(entry.previouslyCommittedValue())) {
                amendments.add(entry.entity());
            }
        }
        Set<String> types = new HashSet<>();
        addTypes(data.createdRelationships(), amendments, types);
        addTypes(data.deletedRelationships(), amendments, types);
        // The rest gained or lost the flag, so the user's graph lost or gained a fact.
        amendments.forEach(relationship -> types.add(relationship.getType().name()));
        types.removeIf(type -> type.startsWith("KB_"));
        return new TreeSet<>(types);
    }

    private static void addTypes(Iterable<Relationship> changed, Set<Relationship> amendments, Set<String> types) {
        for (Relationship relationship : changed) {
            if (amendments.isEmpty() || !amendments.remove(relationship)) {
                types.add(relationship.getType().name());
            }
        }
    }

    /** Stops at the first sign, which in a bulk write is the first entry. */
    private static boolean changesNodes(TransactionData data) {
        // A deleted node cannot be asked for its labels, but they are listed as removed.
        Set<Node> own = new HashSet<>();
        return hasUsersLabel(data.assignedLabels(), own)
                || hasUsersLabel(data.removedLabels(), own)
                || hasOtherThan(own, data.createdNodes())
                || hasOtherThan(own, data.deletedNodes())
                || hasUsersProperty(data.assignedNodeProperties(), own)
                || hasUsersProperty(data.removedNodeProperties(), own);
    }

    private static boolean hasUsersLabel(Iterable<LabelEntry> entries, Set<Node> own) {
        for (LabelEntry entry : entries) {
            if (!isOwn(entry.label())) {
                return true;
            }
            own.add(entry.node());
        }
        return false;
    }

    private static boolean hasOtherThan(Set<Node> own, Iterable<Node> nodes) {
        for (Node node : nodes) {
            if (!own.contains(node)) {
                return true;
            }
        }
        return false;
    }

    private static boolean hasUsersProperty(Iterable<PropertyEntry<Node>> entries, Set<Node> own) {
        for (PropertyEntry<Node> entry : entries) {
            if (own.add(entry.entity()) && !isOwn(entry.entity())) {
                return true;
            }
        }
        return false;
    }

    private static boolean isOwn(Node node) {
        for (Label label : node.getLabels()) {
            if (isOwn(label)) {
                return true;
            }
        }
        return false;
    }

    private static boolean isOwn(Label label) {
        String name = label.name();
        return name.length() > 2 && name.startsWith("Kb") && name.charAt(2) >= 'A' && name.charAt(2) <= 'Z';
    }

    private static boolean isTrue(Object value) {
        return Boolean.TRUE.equals(value);
    }
}
