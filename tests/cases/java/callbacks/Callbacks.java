import java.util.*;
import java.util.function.Supplier;
import java.util.logging.Logger;

public class Callbacks {
    static final class Name {
        String text;
        @Override public boolean equals(Object other) { return other instanceof Name name && Objects.equals(text, name.text); }
        @Override public int hashCode() { return text.length(); }
        @Override public String toString() { return text.trim(); }
    }

    static final class Cached {
        int id;
        int hash;
        @Override public boolean equals(Object other) { return other instanceof Cached cached && id == cached.id; }
        @Override public int hashCode() { if (hash == 0) { hash = id + 1; } return hash; }
    }

    static final class Nosy {
        int asked;
        @Override public boolean equals(Object other) { asked++; return this == other; }
        @Override public int hashCode() { return 0; }
    }

    static class Base extends RuntimeException { }
    static final class Loud extends Base { @Override public Throwable fillInStackTrace() { throw new ArithmeticException(); } }
    static final class Cheap extends RuntimeException { @Override public Throwable fillInStackTrace() { return this; } }

    int count;
    final Map<Name, Integer> ages = new HashMap<>();

    void enter(Name name) { ages.put(name, 1); }
    Integer find(Name name) { return ages.get(name); }
    static Object nested(Name name) { return new HashSet<>(List.of(List.of(name))); }
    static void refill(HashSet<Name> names) { List<Name> all = new ArrayList<>(names); names.clear(); names.addAll(all); }
    static int twice(Cached key) { Map<Cached, Integer> m = new HashMap<>(); m.merge(key, 1, Integer::sum); return m.merge(key, 1, Integer::sum); }
    static int compare(Nosy a) { List.of(new Nosy()).contains(a); return a.asked; }
    static void show(Name name) { System.out.println(name); }
    static String format(Name name) { return String.format("%s", name); }

    static Object loud() { return new Loud(); }
    static Object cheap() { return new Cheap(); }
    static int explain(int divisor) { try { return 1 / divisor; } catch (ArithmeticException e) { e.initCause(new Error()); return 7; } }

    void log() { Logger.getGlobal().severe(() -> "call " + ++count); }
    void pass(Logger logger, Supplier<String> text) { logger.info(text); }

    Object[] list(ArrayList<Object> all, java.util.function.IntFunction<Object[]> maker) { return all.toArray(maker); }

    static void dropAll(ArrayList<Integer> from, ArrayList<Integer> others) { from.removeAll(others); }
    static void copy(ArrayList<Integer> from, ArrayList<Integer> to) { from.forEach(to::add); }
    static void stream(ArrayList<Integer> from, ArrayList<Integer> to) { from.stream().forEach(to::add); }
    static void dropZero(ArrayList<Integer> numbers) { numbers.removeIf(it -> it == 0); }
    static void sort(ArrayList<Integer> numbers) { numbers.sort(null); }
    static void grow(HashMap<Integer, Integer> map) { map.computeIfAbsent(1, it -> map.put(2, 2)); }
    static void shrink(LinkedHashMap<Integer, Integer> map) { map.forEach((key, value) -> map.remove(key)); }

    static List<Integer> noItems() { return List.of(); }
    static boolean oneEmptySet() { return Set.of() == Set.of(); }
    boolean oneView() { return ages.keySet() == ages.keySet(); }
    static int keyCount(java.util.concurrent.ConcurrentHashMap<Integer, Integer> map) { return map.keySet().size(); }
    static int stale() { ArrayList<Integer> l = new ArrayList<>(); Iterator<Integer> it = l.iterator(); l.sort(null); try { it.next(); return 0; } catch (ConcurrentModificationException e) { return 1; } }
}
