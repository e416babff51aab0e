package dev.heapspec;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What a run found.
 *
 * @param status 0 if nothing fails the build, 1 if something does, 2 if an input is wrong
 * @param specs each spec's text by its relative path, unless the request named a folder for them
 * @param report the counts and results, as {@link Json} values
 * @param console the results, as text for people
 * @param warnings what weakened the analysis, such as a missing class
 */
public record Response(int status, Map<String, String> specs, Map<?, ?> report, String console, List<String> warnings) {
    static Response parse(String json) {
        Map<?, ?> members = (Map<?, ?>) Json.parse(json);
        Map<String, String> specs = new TreeMap<>();
        for (Object element : (List<?>) members.get("specs")) {
            Map<?, ?> spec = (Map<?, ?>) element;
            specs.put((String) spec.get("path"), (String) spec.get("text"));
        }
        return new Response(
                ((Long) members.get("status")).intValue(),
                Collections.unmodifiableMap(specs),
                (Map<?, ?>) members.get("report"),
                (String) members.get("console"),
                ((List<?>) members.get("warnings")).stream().map(String.class::cast).toList());
    }
}
