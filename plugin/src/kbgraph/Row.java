package kbgraph;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A query's row, a node's properties or a JSON object. What is absent is null, or an empty list. */
record Row(Map<String, Object> values) {
    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(DeserializationFeature.USE_LONG_FOR_INTS)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    /** Takes names and values in turn. Unlike Map.of, it allows null. */
    static Row of(Object... namesAndValues) {
        Map<String, Object> values = new HashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            values.put((String) namesAndValues[i], namesAndValues[i + 1]);
        }
        return new Row(values);
    }

    @SuppressWarnings("unchecked")
    static Row from(Object map) {
        return new Row(map == null ? Map.of() : (Map<String, Object>) map);
    }

    @SuppressWarnings("unchecked")
    <T> T get(String name) {
        return (T) values.get(name);
    }

    String text(String name) {
        return get(name);
    }

    /** Removes the value. */
    @SuppressWarnings("unchecked")
    <T> T take(String name) {
        return (T) values.remove(name);
    }

    <T> T typed(String name, Class<T> type) {
        return type.isInstance(values.get(name)) ? type.cast(values.get(name)) : null;
    }

    Double number(String name) {
        return values.get(name) instanceof Number number ? Double.valueOf(number.doubleValue()) : null;
    }

    /** Neo4j gives a stored list as an array. */
    @SuppressWarnings("unchecked")
    <T> List<T> list(String name) {
        if (values.get(name) instanceof Object[] array) {
            return (List<T>) List.of(array);
        }
        List<T> list = get(name);
        return list == null ? List.of() : list;
    }

    Row row(String name) {
        return from(values.get(name));
    }

    List<Row> rows(String name) {
        return list(name).stream().map(Row::from).toList();
    }

    /** Empty unless the value is the text of a JSON object. */
    Row json(String name) {
        return values.get(name) instanceof String text && parse(text) instanceof Map<?, ?> map ? from(map) : of();
    }

    /** Null if the text is not JSON. */
    static Object parse(String text) {
        try {
            return JSON.readValue(text, Object.class);
        } catch (JsonProcessingException error) {
            return null;
        }
    }

    /** Whether `filters` has no value of this name, or the same one. */
    boolean fits(String name, Row filters) {
        Object wanted = filters.get(name);
        return wanted == null || wanted.equals(values.get(name));
    }

    Row only(String... names) {
        Row part = of();
        for (String name : names) {
            part.values.put(name, values.get(name));
        }
        return part;
    }

    Row with(Object... namesAndValues) {
        Map<String, Object> all = new HashMap<>(values);
        all.putAll(of(namesAndValues).values);
        return new Row(all);
    }
}
