import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.logging.Logger;

/** Each method named {@code via...} reaches, through the JDK, code that raises {@code count}. */
class Breaches {
    static int count;

    static int remembers(Remembering it) {
        return Objects.hashCode(it);
    }

    static int viaHashCode(Counting it) {
        count = 0;
        Objects.hashCode(it);
        return count;
    }

    static int viaToString(Counting it) {
        count = 0;
        String.valueOf(it);
        return count;
    }

    static int viaBuilder(Counting it) {
        count = 0;
        new StringBuilder().append(it);
        return count;
    }

    static int viaSet(Counting it) {
        count = 0;
        new HashSet<Object>().add(it);
        return count;
    }

    static int viaRecord(Counting it) {
        count = 0;
        new Holder(it).hashCode();
        return count;
    }

    static int viaSort(Counting it) {
        List<Object> list = new ArrayList<>(List.of("a", "b"));
        count = 0;
        list.sort((a, b) -> count++);
        return count;
    }

    static int viaKeptComparator(Counting it) {
        TreeSet<Object> set = new TreeSet<>((a, b) -> count++);
        count = 0;
        set.add("a");
        return count;
    }

    static int viaLogger(Counting it) {
        Logger logger = Logger.getAnonymousLogger();
        logger.setUseParentHandlers(false);
        count = 0;
        logger.severe(() -> "call " + count++);
        return count;
    }

    static int viaHook(Counting it) {
        Map<Object, Object> map = new Evicting();
        count = 0;
        map.put("a", "b");
        return count;
    }

    static int viaCause(Counting it) {
        Loud cause = new Loud();
        count = 0;
        new IllegalStateException(cause);
        return count;
    }

    static int viaStackTrace(Counting it) {
        count = 0;
        new Traceless();
        return count;
    }

    static int unseen(Object it) {
        count = 0;
        it.hashCode();
        return count;
    }

    static Object wraps(Throwable cause) {
        return new IllegalStateException(cause);
    }

    public static void main(String[] names) throws ReflectiveOperationException {
        for (String name : names) {
            System.out.println(Breaches.class.getDeclaredMethod(name, Counting.class).invoke(null, new Counting()));
        }
    }
}

class Counting {
    @Override
    public int hashCode() {
        return tick();
    }

    @Override
    public boolean equals(Object other) {
        return this == other;
    }

    @Override
    public String toString() {
        return "call " + tick();
    }

    private static int tick() {
        return Breaches.count++;
    }
}

record Holder(Counting held) {}

class Evicting extends LinkedHashMap<Object, Object> {
    private static final long serialVersionUID = 1;

    @Override
    protected boolean removeEldestEntry(Map.Entry<Object, Object> eldest) {
        return Breaches.count++ > 9;
    }
}

class Loud extends Exception {
    private static final long serialVersionUID = 1;

    @Override
    public String getMessage() {
        return "call " + Breaches.count++;
    }
}

class Traceless extends Exception {
    private static final long serialVersionUID = 1;

    @Override
    public Throwable fillInStackTrace() {
        Breaches.count++;
        return this;
    }
}

/** Its {@code hashCode}, which the JDK declares, writes by way of {@code entrySet}. */
class Inheriting extends java.util.AbstractMap<String, String> {
    @Override
    public java.util.Set<Map.Entry<String, String>> entrySet() {
        Breaches.count++;
        return java.util.Set.of();
    }
}

/** Its {@code hashCode} changes a list that it reaches through a getter. */
class Remembering {
    private final List<Object> seen = new ArrayList<>();

    List<Object> seen() {
        return seen;
    }

    @Override
    public boolean equals(Object other) {
        return other == this;
    }

    @Override
    public int hashCode() {
        seen().add(this);
        return 0;
    }
}
