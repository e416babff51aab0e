package demo;

import java.util.AbstractMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.RandomAccess;
import java.util.Set;
import java.util.SortedMap;

/** Inputs that have more types than the one that they are declared as. */
final class Kinds<V> {
    interface Coded { int code(); }
    static final class Timeout extends RuntimeException implements Coded { public int code() { return 408; } }
    static final class Refused extends RuntimeException implements Coded { public int code() { return 403; } }

    interface Sharp {}
    abstract static class Tool { int uses; }
    static final class Brush extends Tool {}
    static final class Clamp extends Tool {}
    static final class Funnel extends Tool {}
    static final class Hammer extends Tool {}
    static final class Saw extends Tool implements Sharp {}
    static final class Bend implements Sharp {}
    static final class Cry implements Sharp {}
    static final class Lemon implements Sharp {}
    static final class Note implements Sharp {}

    static class Crate<T> { T content; int count; boolean isFull() { return false; } }
    static final class Stack<T> extends Crate<List<T>> { @Override boolean isFull() { return true; } }
    static final class Pair<A, B> { int count; }

    interface Source<T> { T next(); }
    static final class Empty<T> implements Source<T> { public T next() { return null; } }
    interface Rule<T> { boolean allows(T item); }
    static final class Anything<T> implements Rule<T> { public boolean allows(T item) { return true; } }
    static final Rule<Saw> NEVER = saw -> false;

    static final class Nothing extends AbstractMap<String, String> {
        static final Nothing ONE = new Nothing();

        @Override
        public Set<Entry<String, String>> entrySet() { return Set.of(); }
    }

    static final class Ranked<T extends Comparable<T>> {
        boolean is(Ranked<T> other) { return other == this; }
    }

    private final Map<String, String> own = new HashMap<>();
    private final Tool tool = new Hammer();
    private Tool lent = new Hammer();
    int count;

    static <T> Source<T> always(T value) {
        return new Source<T>() { public T next() { return value; } };
    }

    void lend(Tool other) { lent = other; }

    static int code(Throwable thrown) { return thrown instanceof Coded coded ? coded.code() : 0; }

    static boolean isBoth(Object any) { return any instanceof Tool && any instanceof Sharp; }

    static boolean isSame(Tool tool, Sharp sharp) { return tool != null && tool == (Object) sharp; }

    static boolean isPending(Runnable task) { return task instanceof java.util.concurrent.Future; }

    static boolean isWide(Number number) { return number != null && !(number instanceof Integer); }

    static boolean isOtherText(CharSequence text) { return text != null && text.length() == 1 && text.charAt(0) == 'a' && !"a".equals(text); }

    static boolean isLinked(List<String> list) { return list != null && !(list instanceof RandomAccess); }

    static boolean isSorted(Map<String, String> map) { return map instanceof SortedMap; }

    static boolean isNothing(Map<String, String> map) { return map instanceof Nothing; }

    static boolean isTexts(Object[] array) { return array instanceof String[]; }

    static int fill(List<? extends Tool> tools, List<? extends Sharp> sharps) {
        int size = sharps.size();
        tools.clear();
        return size - sharps.size();
    }

    static <A, B> int cross(Pair<A, String> left, Pair<Saw, B> right) { left.count = 1; right.count = 2; return left.count; }

    static int apart(Crate<Tool> tools, Crate<Sharp> sharps) { tools.count = 1; sharps.count = 2; return tools.count; }

    int self(Kinds<String> other) { count = 1; other.count = 2; return count; }

    static boolean isFull(Crate<List<Saw>> crate) { return crate.isFull(); }

    static boolean allows(Rule<Saw> rule) { return rule.allows(null); }

    static boolean allowsText(Rule<String> rule) { return rule.allows(null); }

    static Saw next(Source<Saw> source) { return source.next(); }

    boolean ownsNothing() { return own instanceof Nothing || own == Nothing.ONE; }

    boolean hasSaw() { return tool instanceof Saw; }

    boolean borrowedSaw() { return lent instanceof Saw; }
}
