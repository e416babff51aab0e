import java.util.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

/** Sample values for generated calls, and a number for all that can be seen of a value, whatever its hash order. */
class Digest {
    enum Colour { RED, GREEN { }, BLUE }

    static class Cell implements Cloneable {
        int number;
        Object other;
        Cell(int number, Object other) { this.number = number; this.other = other; }
        Object twin() throws CloneNotSupportedException { return super.clone(); }
    }

    static class Plain {
        Object twin() throws CloneNotSupportedException { return super.clone(); }
    }

    static <C extends Collection<Object>> C with(C collection, Object... members) {
        for (Object it : members) { collection.add(it); }
        return collection;
    }

    static <M extends Map<Object, Object>> M with(M map, Object... pairs) {
        for (int i = 0; i < pairs.length; i += 2) { map.put(pairs[i], pairs[i + 1]); }
        return map;
    }

    static <I extends Iterator<?>> I after(int steps, I iterator) {
        for (int i = 0; i < steps && iterator.hasNext(); i++) { iterator.next(); }
        return iterator;
    }

    static TreeMap<Object, Object> tree() { return with(new TreeMap<>(), 0, 5, 1, 6, 3, 7); }

    static <L extends Lock> L held(int times, L lock) {
        for (int i = 0; i < times; i++) { lock.lock(); }
        return lock;
    }

    static ReentrantReadWriteLock held(int writes, int reads) {
        var lock = new ReentrantReadWriteLock();
        held(writes, lock.writeLock());
        held(reads, lock.readLock());
        return lock;
    }

    /** How many times it is held. */
    static long released(Lock lock) {
        for (int times = 0; ; times++) {
            try { lock.unlock(); } catch (IllegalMonitorStateException e) { return times; }
        }
    }

    static long of(boolean truth) { return truth ? 1 : 0; }
    static long of(long number) { return number; }
    static long of(double real) { return Double.doubleToLongBits(real); }

    static long of(Object it) {
        long h = 3;
        if (it == null) { return -7; }
        if (it instanceof Integer n) { return n; }
        if (it instanceof Enum<?> constant) { return 20 + constant.ordinal(); }
        if (it instanceof String text) { return text.length(); }
        if (it instanceof Class<?> type) { return type.getName().hashCode(); }
        if (it instanceof Cell cell) { return 31 * cell.number + of(cell.other); }
        if (it instanceof Optional<?> optional) { return optional == Optional.empty() ? 40 : 41 + of(optional.get()); }
        if (it instanceof AtomicBoolean flag) { return of(flag.get()); }
        if (it instanceof AtomicReference<?> reference) { return of(reference.get()); }
        if (it instanceof Lock lock) { return released(lock); }
        if (it instanceof ReadWriteLock both) { return 9 * released(both.readLock()) + released(both.writeLock()); }
        if (it instanceof UUID id) { return 9 * id.version() + id.variant(); }
        if (it instanceof PriorityQueue<?> queue) { while (!queue.isEmpty()) { h = 31 * h + of(queue.poll()); } return h; }
        if (it instanceof Spliterator<?> rest && !(it instanceof Iterator)) { return rest.characteristics() + rest.estimateSize() + members(Spliterators.iterator(rest), rest.hasCharacteristics(Spliterator.ORDERED)); }
        if (it instanceof Number number) { return number.longValue(); }
        if (it instanceof Map.Entry<?, ?> entry) { return (of(entry.getKey()) + 9) * (of(entry.getValue()) + 11); }
        // A large hash collection has too many orders to try, so it is asked for each sample in turn.
        if (it instanceof Map<?, ?> map && map.size() > 3) { for (int i = 0; i < 20; i++) { h = 31 * h + of(map.get(i)); } return h + map.size(); }
        if (it instanceof Set<?> set && set.size() > 3) { for (int i = 0; i < 20; i++) { h = 31 * h + of(set.contains(i)); } return h + set.size(); }
        if (it instanceof Map<?, ?> map) { return map.size() + members(map.entrySet().iterator(), it instanceof LinkedHashMap); }
        if (it instanceof Iterator<?> rest) { return members(rest, it instanceof ListIterator); }
        if (it instanceof Collection<?> all) {
            return all.size() + members(all.iterator(), it instanceof List || it instanceof Deque || it instanceof SortedSet || it instanceof LinkedHashSet);
        }
        if (it instanceof Object[] a) { for (Object e : a) { h = 31 * h + of(e); } return h + of(it.getClass()); }
        if (it instanceof boolean[] a) { for (boolean e : a) { h = 31 * h + of(e); } }
        if (it instanceof byte[] a) { for (byte e : a) { h = 31 * h + e; } }
        if (it instanceof char[] a) { for (char e : a) { h = 31 * h + e; } }
        if (it instanceof short[] a) { for (short e : a) { h = 31 * h + e; } }
        if (it instanceof int[] a) { for (int e : a) { h = 31 * h + e; } }
        if (it instanceof long[] a) { for (long e : a) { h = 31 * h + e; } }
        if (it instanceof float[] a) { for (float e : a) { h = 31 * h + of(e); } }
        if (it instanceof double[] a) { for (double e : a) { h = 31 * h + of(e); } }
        return h;
    }

    private static long members(Iterator<?> all, boolean inOrder) {
        long h = 0;
        while (all.hasNext()) { h = (inOrder ? 31 * h : h) + 5 * of(all.next()) + 100; }
        return h;
    }

    /** Prints the result of each `Class#method`. */
    public static void main(String[] names) throws Exception {
        var out = new java.io.PrintStream(new java.io.FileOutputStream(java.io.FileDescriptor.out));
        System.setOut(new java.io.PrintStream(java.io.OutputStream.nullOutputStream()));
        System.setErr(System.out);
        for (String name : names) {
            String[] parts = name.split("#");
            var method = Class.forName(parts[0]).getMethod(parts[1]);
            method.setAccessible(true);
            out.println(name + " " + method.invoke(null));
        }
    }
}
