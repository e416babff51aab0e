package dev.heapspec.agent;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** What follows {@code -javaagent:heapspec-agent.jar=}. */
final class Options {
    static final String USAGE =
            "out=DIR[,include=PATTERN]...[,exclude=PATTERN]...[,properties=PATH]...[,validate][,specs=false]";

    Path out;
    final List<Path> properties = new ArrayList<>();
    boolean validate;
    boolean specs = true;

    private final List<Pattern> includes = new ArrayList<>();
    private final List<Pattern> excludes = new ArrayList<>();

    /** Throws an {@link IllegalArgumentException} that says what is wrong. */
    Options(String text) {
        for (String option : text == null || text.isEmpty() ? new String[0] : text.split(",")) {
            String[] parts = option.split("=", 2);
            read(parts[0], parts.length == 2 ? parts[1] : null);
        }
        if (out == null) {
            throw new IllegalArgumentException("the option `out` is missing");
        }
    }

    /** Whether the class, named with dots, gets a spec. With no pattern, all but the JDK's do. */
    boolean includes(String name, boolean inJdk) {
        return (includes.isEmpty() ? !inJdk : matches(includes, name)) && !excludes(name);
    }

    boolean excludes(String name) {
        return matches(excludes, name);
    }

    private void read(String name, String value) {
        switch (name) {
            case "out" -> out = Path.of(required(name, value).replace("%p", processId())).toAbsolutePath();
            case "include" -> includes.add(pattern(required(name, value)));
            case "exclude" -> excludes.add(pattern(required(name, value)));
            case "properties" -> properties.add(existing(required(name, value)));
            case "validate" -> validate = flag(name, value);
            case "specs" -> specs = flag(name, value);
            default -> throw new IllegalArgumentException("unknown option `" + name + "`");
        }
    }

    private static String processId() {
        return Long.toString(ProcessHandle.current().pid());
    }

    private static String required(String name, String value) {
        if (value == null || value.isEmpty()) {
            throw new IllegalArgumentException("the option `" + name + "` needs a value");
        }
        return value;
    }

    private static boolean flag(String name, String value) {
        if (value != null && !value.equals("true") && !value.equals("false")) {
            throw new IllegalArgumentException("the option `" + name + "` is true or false, not `" + value + "`");
        }
        return !"false".equals(value);
    }

    private static Path existing(String name) {
        if (!Files.exists(Path.of(name))) {
            throw new IllegalArgumentException("`properties` names " + name + ", which does not exist");
        }
        return Path.of(name).toAbsolutePath();
    }

    private static Pattern pattern(String glob) {
        if (glob.contains("/")) {
            throw new IllegalArgumentException("write the pattern `" + glob + "` with dots, as in `demo.*`");
        }
        return Pattern.compile(Pattern.quote(glob).replace("*", "\\E.*\\Q"));
    }

    private static boolean matches(List<Pattern> patterns, String name) {
        for (Pattern pattern : patterns) {
            if (pattern.matcher(name).matches()) {
                return true;
            }
        }
        return false;
    }
}
