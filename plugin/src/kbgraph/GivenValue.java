package kbgraph;

import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZonedDateTime;
import java.util.List;

/** What a gap adds with a reviewer's own value, as in kbgraph/store/results/finding_addresses.py. */
final class GivenValue {
    /** A KbProposal has each with `given_` in front, while the decision stands. */
    static final List<String> PARTS = List.of(
            "value", "change", "property_value", "exact_value", "label", "object_label", "object_key", "object_value");

    private static final List<Class<?>> TYPES = List.of(
            String.class, Long.class, Double.class, Boolean.class,
            LocalDate.class, LocalDateTime.class, ZonedDateTime.class);

    private GivenValue() {}

    /** A property gets the Cypher value as it is. A relationship needs the name of its other node. */
    static Row of(Store store, Row gap, Object value) {
        String id = gap.text("id");
        if (!Kind.takesValue(gap)) {
            throw Refusal.badInput(
                    "%s is a %s, and only a gap takes a value. Nothing was changed.", id, gap.text("kind"));
        }
        if (value == null || value.equals("") || !TYPES.contains(value.getClass())) {
            throw Refusal.badInput("value must be a string, a number, a boolean, a date or a datetime, not %s.", value);
        }
        String text = value instanceof ZonedDateTime time ? time.toOffsetDateTime().toString() : value.toString();
        if (gap.text("status").equals("accepted") && !text.equals(gap.text("given_value"))) {
            throw Refusal.conflict(
                    "%1$s was accepted by %2$s. Nothing was changed. To give it this value, undo that first: "
                            + "CALL kbgraph.undo('%1$s')",
                    id, gap.text("decided_by"));
        }
        if (gap.text("property_key") != null) {
            return Row.of("value", text, "change", "add property", "property_value", value);
        }
        if (gap.text("type") == null) {
            throw Refusal.badInput("%s lacks a label, and takes no value here. Nothing was changed.", id);
        }
        Entities entities = new Entities(store, gap);
        if (entities.node(text) == null) {
            throw Refusal.badInput(
                    "No node is named '%s'. Give the name in full, as '%s' is. Nothing was changed.",
                    text, gap.text("subject"));
        }
        Row address = entities.addressOf(text);
        boolean isIncoming = "incoming relationship".equals(gap.json("details").row("repair").text("target"));
        return Row.of("value", text, "change", isIncoming ? "add incoming relationship" : "add relationship")
                .with("object_label", address.get("label"), "object_key", address.get("key"))
                .with("object_value", address.get("value"));
    }

    static Row addedTo(Row gap, Row given) {
        Row row = gap.with();
        given.values().forEach((part, value) -> row.values().put("given_" + part, value));
        return row;
    }
}
