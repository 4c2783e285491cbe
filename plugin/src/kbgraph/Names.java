package kbgraph;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Names as people shorten them, as in kbgraph/graph/short_names.py. */
final class Names {
    private static final Pattern LAST_SEGMENT =
            Pattern.compile("(?:[A-Za-z][\\w+.-]*://|urn:).*?([^/#]+)[/#]*", Pattern.DOTALL);

    private Names() {}

    /** The name that was typed in full, or else all those with that last segment or label. */
    static List<String> matching(String typed, Map<String, String> labels) {
        for (String exact : List.of(typed, typed.replaceAll("\\A<|>\\z", ""))) {
            if (labels.containsKey(exact)) {
                return List.of(exact);
            }
        }
        return labels.keySet().stream()
                .filter(name -> typed.equals(labels.get(name)) || typed.equals(shortened(name)))
                .sorted()
                .toList();
    }

    /** As `matching`, or else those whose display name that is the start of. */
    static List<String> matchingEntities(String typed, Map<String, String> labels) {
        List<String> names = matching(typed, labels);
        return names.isEmpty()
                ? labels.keySet().stream().filter(name -> isShownAs(typed, labels.get(name))).sorted().toList()
                : names;
    }

    /** `Ada` and `Ada (Person)` both fit `Ada (Person, born 1815)`. */
    private static boolean isShownAs(String typed, String label) {
        boolean hasMoreDetails = typed.endsWith(")") && label.startsWith(typed.substring(0, typed.length() - 1) + ", ");
        return label.endsWith(")") && (hasMoreDetails || label.startsWith(typed + " ("));
    }

    private static String shortened(String name) {
        Matcher match = LAST_SEGMENT.matcher(name);
        if (!match.matches()) {
            return name;
        }
        // URLDecoder is made for forms: it takes a plus for a space, and refuses a lone percent sign.
        String segment = match.group(1).replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B");
        return URLDecoder.decode(segment, StandardCharsets.UTF_8);
    }
}
