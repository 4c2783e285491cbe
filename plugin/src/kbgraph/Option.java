package kbgraph;

import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Predicate;

/** What a key of a config map may hold. */
record Option(String expected, Predicate<Object> accepts) {
    static final Option TEXT = new Option("a string", value -> value instanceof String);
    static final Option FLAG = new Option("true or false", value -> value instanceof Boolean);
    static final Option COUNT = new Option("an integer from 0", value -> value instanceof Long n && n >= 0);
    static final Option POSITIVE = new Option("an integer above 0", value -> value instanceof Long n && n > 0);
    static final Option SECONDS =
            new Option("a number above 0", value -> value instanceof Number n && n.doubleValue() > 0);
    static final Option SHARE = new Option(
            "a number from 0 to 1",
            value -> value instanceof Number n && n.doubleValue() >= 0 && n.doubleValue() <= 1);
    static final Option TEXTS = new Option(
            "a string or a list of strings",
            value -> value instanceof String
                    || value instanceof String[]
                    || value instanceof List<?> list && list.stream().allMatch(String.class::isInstance));

    static Option oneOf(String... choices) {
        return new Option("one of " + String.join(", ", choices), List.of(choices)::contains);
    }

    /** One value that this option accepts, or a list of them. */
    Option orSeveral() {
        return new Option(
                expected + ", or a list of these",
                value -> TEXTS.accepts.test(value) && texts("", value).stream().allMatch(accepts));
    }

    /** Every key of `options`, with the value from `config` or else null. */
    static Row checked(Map<String, Object> config, Map<String, Option> options) {
        Row given = Row.from(config);
        Row checked = given.only(options.keySet().toArray(String[]::new));
        for (String key : new TreeSet<>(given.values().keySet())) {
            if (!options.containsKey(key)) {
                throw Refusal.badInput(
                        "There is no config key '%s'. Choose from %s.",
                        key, String.join(", ", new TreeSet<>(options.keySet())));
            }
            Option option = options.get(key);
            Object value = given.get(key);
            // JavaScript clients send every number as a float.
            if ((option == COUNT || option == POSITIVE) && value instanceof Double n && n == n.longValue()) {
                value = n.longValue();
            }
            if (value != null) {
                option.check(key, value);
            }
            checked.values().put(key, value);
        }
        return checked;
    }

    /** One string or several, as a list. */
    static List<String> texts(String name, Object value) {
        TEXTS.check(name, value);
        if (value instanceof List<?> list) {
            return list.stream().map(String.class::cast).toList();
        }
        return value instanceof String[] array ? List.of(array) : List.of((String) value);
    }

    void check(String name, Object value) {
        if (!accepts.test(value)) {
            String shown = value instanceof String ? "'" + value + "'" : String.valueOf(value);
            throw Refusal.badInput("%s must be %s, not %s.", name, expected, shown);
        }
    }
}
