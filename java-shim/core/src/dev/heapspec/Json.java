package dev.heapspec;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/**
 * The JSON that crosses to and from the core, as {@code Map}, {@code List}, {@code String}, {@code Long},
 * {@code Double}, {@code Boolean} and null. A library would end up on the class path of every user's build.
 */
public final class Json {
    private final String text;
    private int position;

    private Json(String text) {
        this.text = text;
    }

    /** Writes a value. Any iterable becomes an array, and a file or path becomes its name. */
    public static String write(Object value) {
        if (value == null || value instanceof Boolean || value instanceof Number) {
            return String.valueOf(value);
        }
        if (value instanceof CharSequence || value instanceof File || value instanceof Path) {
            return quote(value.toString());
        }
        if (value instanceof Map<?, ?> map) {
            StringJoiner members = new StringJoiner(",", "{", "}");
            map.forEach((key, member) -> members.add(quote(key.toString()) + ":" + write(member)));
            return members.toString();
        }
        if (value instanceof Iterable<?> iterable) {
            StringJoiner elements = new StringJoiner(",", "[", "]");
            iterable.forEach(element -> elements.add(write(element)));
            return elements.toString();
        }
        throw new HeapspecException("a " + value.getClass().getName() + " cannot be written as JSON");
    }

    private static String quote(String text) {
        StringBuilder quoted = new StringBuilder("\"");
        for (char c : text.toCharArray()) {
            if (c < ' ') {
                quoted.append(String.format("\\u%04x", (int) c));
            } else {
                quoted.append(c == '"' || c == '\\' ? "\\" : "").append(c);
            }
        }
        return quoted.append('"').toString();
    }

    /**
     * Reads a value.
     *
     * @throws HeapspecException if the text is not JSON
     */
    public static Object parse(String text) {
        Json reader = new Json(text);
        try {
            Object value = reader.value();
            reader.skipSpace();
            if (reader.position < text.length()) {
                throw reader.malformed();
            }
            return value;
        } catch (IndexOutOfBoundsException | NumberFormatException e) {
            throw reader.malformed();
        }
    }

    private Object value() {
        if (accept("{")) {
            Map<String, Object> members = new LinkedHashMap<>();
            sequence("}", () -> {
                expect("\"");
                String key = string();
                expect(":");
                members.put(key, value());
            });
            return members;
        }
        if (accept("[")) {
            List<Object> elements = new ArrayList<>();
            sequence("]", () -> elements.add(value()));
            return elements;
        }
        if (accept("\"")) {
            return string();
        }
        if (accept("true")) {
            return true;
        }
        if (accept("false")) {
            return false;
        }
        return accept("null") ? null : number();
    }

    private void sequence(String end, Runnable item) {
        if (!accept(end)) {
            do {
                item.run();
            } while (accept(","));
            expect(end);
        }
    }

    private String string() {
        StringBuilder value = new StringBuilder();
        for (char c = text.charAt(position++); c != '"'; c = text.charAt(position++)) {
            value.append(c == '\\' ? escaped() : c);
        }
        return value.toString();
    }

    private char escaped() {
        char letter = text.charAt(position++);
        if (letter != 'u') {
            return "\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(letter));
        }
        position += 4;
        return (char) Integer.parseInt(text, position - 4, position, 16);
    }

    private Object number() {
        int start = position;
        while (position < text.length() && "+-.eE0123456789".indexOf(text.charAt(position)) >= 0) {
            position++;
        }
        String digits = text.substring(start, position);
        try {
            return Long.valueOf(digits);
        } catch (NumberFormatException notWhole) {
            return Double.valueOf(digits);
        }
    }

    private boolean accept(String token) {
        skipSpace();
        boolean found = text.startsWith(token, position);
        position += found ? token.length() : 0;
        return found;
    }

    private void expect(String token) {
        if (!accept(token)) {
            throw malformed();
        }
    }

    private void skipSpace() {
        while (position < text.length() && Character.isWhitespace(text.charAt(position))) {
            position++;
        }
    }

    private HeapspecException malformed() {
        return new HeapspecException("malformed JSON at character " + position);
    }
}
