package kbgraph;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.GZIPInputStream;

/** The pending proposals that have no node of their own, as in kbgraph/store/results/held_proposals.py. */
final class Held {
    private static final int ID_LENGTH = 16;

    private Held() {}

    /** At least those that have this kind, cause and score. Null does not filter. */
    static List<Row> list(Store store, String kind, String cause, Double minScore) {
        Row parameters = Row.of("origin", null, "kind", kind, "cause", cause, "min_score", minScore);
        return unpacked(store.run(Statement.LIST_HELD, parameters));
    }

    /** Those that have one of these ids, or start with one. */
    static List<Row> find(Store store, List<String> ids) {
        if (ids.isEmpty()) {
            return List.of();
        }
        List<String> starts = ids.stream().filter(id -> id.length() < ID_LENGTH).toList();
        return unpacked(store.run(Statement.FIND_HELD, Row.of("ids", ids, "starts", starts)));
    }

    /** KbMeta must be locked. */
    static void giveNodes(Store store, List<Row> rows) {
        if (!rows.isEmpty()) {
            store.run(Statement.CREATE_HELD_NODES, Row.of("proposals", rows.stream().map(Row::values).toList()));
            store.run(Statement.RELEASE_HELD, Row.of("ids", rows.stream().map(row -> row.text("id")).toList()));
        }
    }

    private static List<Row> unpacked(List<Row> groups) {
        List<Row> rows = new ArrayList<>();
        for (Row group : groups) {
            Set<String> wanted = Set.copyOf(group.<String>list("ids"));
            List<String> scoredIds = group.list("scored_ids");
            List<Double> scores = group.list("scores");
            Map<String, Double> scoreOf = new HashMap<>();
            for (int position = 0; position < scores.size(); position++) {
                scoreOf.put(scoredIds.get(position), scores.get(position));
            }
            for (Object stored : (List<?>) Row.parse(unzipped(group.get("data")))) {
                Row row = Row.from(stored);
                if (wanted.contains(row.text("id"))) {
                    row.values().replaceAll((name, value) -> value instanceof Map ? temporal(Row.from(value)) : value);
                    row.values().put("score", scoreOf.getOrDefault(row.text("id"), row.number("score")));
                    rows.add(row);
                }
            }
        }
        return rows;
    }

    private static Object temporal(Row value) {
        String text = value.text("temporal");
        if (!text.contains("T")) {
            return LocalDate.parse(text);
        }
        Object moment = DateTimeFormatter.ISO_DATE_TIME.parseBest(text, OffsetDateTime::from, LocalDateTime::from);
        return moment instanceof OffsetDateTime zoned ? zoned.toZonedDateTime() : moment;
    }

    private static String unzipped(byte[] data) {
        try (InputStream stream = new GZIPInputStream(new ByteArrayInputStream(data))) {
            return new String(stream.readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
