import java.util.*;
import java.util.function.*;

/** Everyday uses of the JDK. Each method is run for x = 0, 1 and 2, and none depends on a hash order. */
public class Idioms {
    record Point(int x, int y) {}
    enum Colour { RED, GREEN, BLUE }
    static final class Id {
        final int n;
        Id(int n) { this.n = n; }
        @Override public boolean equals(Object o) { return o instanceof Id other && other.n == n; }
        @Override public int hashCode() { return Objects.hash(n); }
    }
    static final class Names extends ArrayList<String> {
        int twice() { return 2 * size(); }
    }

    static int digits(Iterable<Integer> all) { int n = 0; for (int it : all) { n = 10 * n + it; } return n; }
    static int sum(Iterable<Integer> all) { int n = 0; for (int it : all) { n += it; } return n; }
    static int bit(boolean b) { return b ? 1 : 0; }

    public static int counting(int x) {
        Map<String, Integer> counts = new HashMap<>();
        for (String word : new String[] {"a", "b", x == 0 ? "a" : "c"}) { counts.merge(word, 1, Integer::sum); }
        return 10 * counts.get("a") + counts.getOrDefault("c", 7);
    }
    public static int grouping(int x) {
        Map<Integer, List<Integer>> groups = new HashMap<>();
        for (int i = 1; i <= 3; i++) { groups.computeIfAbsent((i + x) % 2, k -> new ArrayList<>()).add(i); }
        return digits(groups.get(0));
    }
    public static int entries(int x) {
        Map<Integer, Integer> map = new HashMap<>(Map.of(1, 10, 2, 20));
        map.put(x, 5);
        int n = 0;
        for (Map.Entry<Integer, Integer> e : map.entrySet()) { n += e.getKey() * e.getValue(); e.setValue(1); }
        return n + sum(map.values());
    }
    public static int viewsWriteThrough(int x) {
        Map<Integer, Integer> map = new LinkedHashMap<>();
        map.put(3, 1); map.put(1, 2); map.put(2, 3);
        map.keySet().remove(x); map.values().removeIf(v -> v == x); map.entrySet().removeIf(e -> e.getKey() == 9);
        return digits(map.keySet());
    }
    public static int mapForEach(int x) {
        Map<Integer, Integer> map = new HashMap<>();
        map.putIfAbsent(x, 1); map.putIfAbsent(1, 2); map.replaceAll((k, v) -> k + v); map.compute(2, (k, v) -> null);
        int[] n = {0};
        map.forEach((k, v) -> n[0] += v);
        return n[0];
    }
    public static int sameOrderTwice(int x) {
        Set<Integer> set = new HashSet<>(List.of(x, 5, 7));
        return bit(digits(set) == digits(set));
    }
    public static int setAlgebra(int x) {
        Set<Integer> a = new HashSet<>(Arrays.asList(1, 2, 3)), b = new HashSet<>(Set.of(x, 3));
        a.retainAll(b);
        return 100 * sum(a) + 10 * bit(a.equals(b)) + bit(b.containsAll(a));
    }
    public static int recordKeys(int x) {
        Set<Point> seen = new HashSet<>();
        seen.add(new Point(1, 2));
        return 10 * bit(seen.add(new Point(x, 2))) + seen.size();
    }
    public static int ownEquals(int x) {
        Map<Id, Integer> map = new HashMap<>();
        map.put(new Id(1), 4);
        return map.getOrDefault(new Id(x), 0) + new ArrayList<>(map.keySet()).indexOf(new Id(x));
    }
    public static int enumKeys(int x) {
        Map<Colour, Integer> map = new HashMap<>();
        map.put(Colour.GREEN, 4);
        return map.getOrDefault(Colour.values()[x], 0);
    }
    public static int enumMap(int x) {
        Map<Colour, Integer> map = new EnumMap<>(Colour.class);
        map.put(Colour.GREEN, 4);
        return map.getOrDefault(Colour.values()[x], 0);
    }
    public static int enumSet(int x) { return bit(EnumSet.of(Colour.RED).contains(Colour.values()[x])); }
    public static int changedWhileIterated(int x) {
        List<Integer> list = new ArrayList<>(List.of(0, 1, 2));
        try { for (Integer it : list) { if (it == x) { list.remove(it); } } } catch (ConcurrentModificationException e) { return -1; }
        return digits(list);
    }
    public static int sorted(int x) {
        List<Integer> list = new ArrayList<>(List.of(3, x, 1));
        Collections.sort(list);
        return digits(list);
    }
    public static int sortedBy(int x) {
        List<Integer> list = new ArrayList<>(List.of(3, x, 1));
        list.sort(Comparator.comparingInt(it -> -it));
        return digits(list);
    }
    public static int collectionsHelpers(int x) {
        List<Integer> list = new ArrayList<>();
        Collections.addAll(list, 3, x, 1); Collections.reverse(list); Collections.swap(list, 0, 1);
        return 100 * digits(list) + 10 * Collections.max(list) + Collections.frequency(list, 1);
    }
    public static int unmodifiable(int x) {
        List<Integer> list = x == 0 ? Collections.emptyList() : x == 1 ? Collections.singletonList(4) : Collections.unmodifiableList(new ArrayList<>(List.of(5)));
        try { list.add(1); return -1; } catch (UnsupportedOperationException e) { return digits(list); }
    }
    public static int copies(int x) {
        List<Integer> list = new ArrayList<>(List.of(1, x));
        return 100 * digits(List.copyOf(list)) + 10 * Set.copyOf(list).size() + Map.copyOf(Map.of(x, 2)).get(x);
    }
    public static int manyConstants(int x) {
        return List.of(1, 2, 3, 4, 5, 6, 7).get(x) + bit(Set.of(1, 2, 3, 4, 5, 6).contains(x)) + Map.of(0, 1, 1, 2, 2, 3, 3, 4, 4, 5).get(x);
    }
    public static int constantMapViews(int x) { Map<Integer, Integer> map = Map.of(x, 1, 7, 2); return sum(map.keySet()) + sum(map.values()); }
    public static int arraysOut(int x) {
        List<String> list = new ArrayList<>(List.of("a", "b"));
        return list.toArray(new String[x]).length + list.toArray(String[]::new).length + new HashSet<>(list).toArray().length;
    }
    public static int subList(int x) { return digits(new ArrayList<>(List.of(1, 2, 3)).subList(x, 3)); }
    public static int subListChanges(int x) {
        List<Integer> list = new ArrayList<>(List.of(1, 2, 3)), part = list.subList(0, x);
        part.clear(); list.add(4);
        try { return part.size(); } catch (ConcurrentModificationException e) { return digits(list); }
    }
    public static int treeSet(int x) {
        TreeSet<Integer> set = new TreeSet<>(List.of(3, x, 1));
        return 100 * digits(set) + 10 * set.higher(x) + set.pollFirst();
    }
    public static int enumOrder(int x) {
        Set<Colour> set = EnumSet.noneOf(Colour.class);
        set.add(Colour.BLUE); set.add(Colour.values()[x]);
        return set.iterator().next().ordinal();
    }
    public static int atomicUpdates(int x) {
        var flag = new java.util.concurrent.atomic.AtomicBoolean(x == 0);
        var total = new java.util.concurrent.atomic.AtomicLong(x);
        var last = new java.util.concurrent.atomic.AtomicReference<>(Colour.RED);
        last.compareAndSet(Colour.values()[x], Colour.BLUE);
        return bit(flag.compareAndSet(false, true)) + 2 * bit(flag.getAndSet(false)) + 4 * last.get().ordinal()
            + 16 * (int) (total.getAndAdd(3) + total.updateAndGet(n -> 2 * n));
    }
    public static int listEquality(int x) { return bit(new ArrayList<>(List.of(1, x)).equals(new LinkedList<>(List.of(1, 2)))); }
    public static int queue(int x) {
        Deque<Integer> work = new ArrayDeque<>();
        work.push(1); work.offer(x); work.push(3);
        int n = 0;
        while (!work.isEmpty()) { n = 10 * n + work.poll(); }
        return n;
    }
    public static int stack(int x) {
        Stack<Integer> stack = new Stack<>();
        stack.push(1); stack.push(x);
        return 10 * stack.pop() + stack.peek();
    }
    public static int priorityQueue(int x) {
        Queue<Integer> queue = new PriorityQueue<>();
        queue.add(3); queue.add(x); queue.add(1);
        return 10 * queue.poll() + queue.peek();
    }
    public static int treeMap(int x) {
        TreeMap<Integer, Integer> map = new TreeMap<>();
        map.put(3, 1); map.put(x, 2); map.put(1, 3);
        return 10 * digits(map.values()) + map.firstKey();
    }
    public static int concurrentMap(int x) {
        Map<Integer, Integer> map = new java.util.concurrent.ConcurrentHashMap<>();
        map.put(1, 4); map.merge(x, 1, Integer::sum);
        return map.get(1) + sum(map.keySet());
    }
    public static int copyOnWrite(int x) {
        List<Integer> list = new java.util.concurrent.CopyOnWriteArrayList<>();
        list.add(1); list.add(x);
        for (int it : list) { list.remove((Integer) it); }
        return list.size();
    }
    public static int snapshotStream(int x) {
        List<Integer> list = new java.util.concurrent.CopyOnWriteArrayList<>(List.of(1, x));
        var stream = list.stream();
        list.add(3);
        return digits(stream.toList()) + bit(list.equals(List.of(1, 1, 3))) + list.hashCode();
    }
    public static int largestFirst(int x) {
        Queue<Integer> queue = new PriorityQueue<>(Comparator.reverseOrder());
        queue.add(1); queue.add(x);
        return queue.poll();
    }
    public static int ranges(int x) {
        TreeMap<Integer, Integer> map = new TreeMap<>(Map.of(0, 4));
        map.put(1, 5); map.put(3, 6);
        SortedMap<Integer, Integer> low = map.headMap(2);
        map.tailMap(x, false).keySet().remove(1);
        return 100 * digits(low.values()) + 10 * map.floorEntry(x).getValue() + new TreeSet<>(List.of(1, x)).descendingIterator().next();
    }
    public static int removalInRange(int x) {
        TreeSet<Integer> set = new TreeSet<>();
        set.add(1); set.add(0); set.add(2);
        try { for (int it : set.headSet(2)) { set.remove(x); } } catch (ConcurrentModificationException e) { return -1; }
        return digits(set);
    }
    public static int classOfView(int x) {
        TreeMap<Integer, Integer> map = new TreeMap<>();
        return 10 * bit(map.keySet() instanceof SortedSet) + bit(new TreeSet<Integer>().headSet(x) instanceof Cloneable);
    }
    public static int enumRanges(int x) {
        Set<Colour> rest = EnumSet.complementOf(EnumSet.range(Colour.RED, Colour.values()[x]));
        return 10 * EnumSet.allOf(Colour.class).size() + rest.size() + Colour.values()[x].getDeclaringClass().getName().length();
    }
    public static int concurrentKeys(int x) {
        Set<Integer> set = java.util.concurrent.ConcurrentHashMap.newKeySet();
        set.addAll(List.of(x, 1));
        set.removeIf(it -> it == 0);
        int[] seen = {0};
        set.forEach(it -> seen[0] += it);
        return 1000 * (int) set.stream().peek(it -> seen[0]++).count() + 100 * bit(set.equals(Set.of(1))) + 10 * set.hashCode() + seen[0];
    }
    public static int suppressed(int x) {
        try (AutoCloseable a = () -> { if (x > 0) { throw new Exception("a"); } }; AutoCloseable b = () -> { if (x > 1) { throw new Exception("bb"); } }) {
            throw new IllegalStateException();
        } catch (Exception e) {
            int lengths = 0;
            for (Throwable it : e.getSuppressed()) { lengths = 10 * lengths + it.getMessage().length(); }
            return lengths;
        }
    }
    public static int seeded(int x) { Random random = new Random(7); return x == 0 ? random.nextInt() : x == 1 ? random.nextInt(10) : bit(random.nextBoolean()); }
    public static int locks(int x) {
        var both = new java.util.concurrent.locks.ReentrantReadWriteLock();
        if (x > 0) { both.writeLock().lock(); }
        try { both.writeLock().unlock(); } catch (IllegalMonitorStateException e) { return -1; }
        return bit(both.readLock() == both.readLock());
    }
    public static int powers(int x) { return x == 0 ? (int) Math.pow(2, 10) : (int) Math.pow(-3, 3); }
    public static int bitsOfReals(int x) { return Float.floatToIntBits(x == 0 ? Float.NaN : 1f) + Float.floatToRawIntBits(2f); }
    public static int atomics(int x) {
        java.util.concurrent.atomic.AtomicInteger n = new java.util.concurrent.atomic.AtomicInteger(x);
        n.compareAndSet(1, 5);
        return n.incrementAndGet();
    }
    public static int subclass(int x) { Names names = new Names(); names.add("a"); if (x == 1) { names.add("b"); } return names.twice(); }
    public static int optional(int x) {
        return Optional.ofNullable(x == 0 ? null : (Integer) x).filter(it -> it > 1).map(it -> it * 2).orElseGet(() -> -1);
    }
    public static int objects(int x) {
        Integer n = x == 0 ? null : (Integer) x;
        return bit(Objects.equals(n, 1)) + Objects.requireNonNullElse(n, 7) + Objects.hashCode(n) + Objects.checkIndex(x, 3);
    }
    public static int math(int x) {
        return Math.max(x, 1) + Math.abs(x - 2) + Math.floorMod(-x, 3) + Math.addExact(x, 1) + Math.toIntExact(x) + Integer.compare(x, 1) + Integer.bitCount(x);
    }
    public static int arrays(int x) {
        int[] a = Arrays.copyOf(new int[] {3, x}, 3), b = a.clone();
        Arrays.fill(b, 1, 2, 1); System.arraycopy(a, 0, a, 1, 1);
        return 100 * bit(Arrays.equals(a, b)) + 10 * Arrays.copyOfRange(b, x, 3)[0] + Arrays.hashCode(a);
    }
    public static int notANumber(int x) {
        float[] a = {Float.NaN, 0f}, b = {Float.intBitsToFloat(0x7fc00001), x == 0 ? 0f : -0f};
        return 10 * bit(Arrays.equals(a, b)) + Arrays.mismatch(a, b);
    }
    public static int arraysSorted(int x) { int[] a = {3, x, 1}; Arrays.sort(a); return 10 * a[0] + Arrays.binarySearch(a, 3); }
    public static int strings(int x) {
        String s = x == 0 ? "" : "ab";
        return s.length() + bit(s.isEmpty()) + bit("ab".equals(s));
    }
    public static int stream(int x) { return List.of(1, x, 3).stream().filter(it -> it > 0).mapToInt(it -> it).sum(); }
    public static int collected(int x) {
        return digits(new ArrayList<>(List.of(1, x)).stream().map(it -> it + 1).collect(java.util.stream.Collectors.toList()));
    }
}
