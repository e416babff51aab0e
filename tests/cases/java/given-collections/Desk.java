package demo;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Fields that are declared by an interface, and given something else than its usual class. */
public final class Desk {
    enum Flag { OPEN, FULL }

    private static final Map<String, String> SHARED = new ConcurrentHashMap<>();

    private final Queue<Object> linked = new LinkedList<>();
    private final Queue<Object> concurrent = new ConcurrentLinkedQueue<>();
    private final Collection<Object> deque = new ArrayDeque<>();
    private final Map<String, String> sessions = new ConcurrentHashMap<>();
    private final Map<Integer, String> ranks = Collections.synchronizedMap(sorted());
    private final TreeMap<Integer, String> reversed = new TreeMap<>(Comparator.reverseOrder());
    private final Map<Integer, String> recent = new LinkedHashMap<>(16, 0.75f, true);
    private final Set<Flag> flags = EnumSet.noneOf(Flag.class);
    private final List<Object> items = new ArrayList<>();
    private final List<Object> view = Collections.unmodifiableList(items);
    private final List<Object> fixed = List.copyOf(items);
    private Map<String, String> replaced = new TreeMap<>();
    private final Map<String, Integer> names = new TreeMap<>();
    private final TreeSet<String> words = new TreeSet<>();
    private final Set<String> online = ConcurrentHashMap.newKeySet();
    private int reads;

    private final Map<Integer, String> evicting = new LinkedHashMap<>() {
        @Override
        protected boolean removeEldestEntry(Map.Entry<Integer, String> eldest) {
            return size() > 10;
        }
    };
    private final List<Object> counting = new ArrayList<>() {
        @Override
        public Object get(int index) {
            reads++;
            return super.get(index);
        }
    };
    private final Map<String, String> defaulting = new HashMap<>() {
        @Override
        public String get(Object key) {
            putIfAbsent((String) key, "");
            return super.get(key);
        }
    };

    private final Map<String, String> chosen;
    private final Map<String, String> passed;

    private Desk(boolean ignoresCase, Map<String, String> passed) {
        this.chosen = ignoresCase ? new TreeMap<>(String.CASE_INSENSITIVE_ORDER) : new HashMap<>();
        this.passed = passed;
    }

    static Desk create(boolean ignoresCase) {
        return new Desk(ignoresCase, new TreeMap<>());
    }

    boolean confusesCases() {
        chosen.clear();
        chosen.put("a", "");
        return chosen.containsKey("A");
    }

    void pass(String name) {
        passed.put(name, name);
    }

    private static <K, V> Map<K, V> sorted() {
        return new TreeMap<>();
    }

    static void share(String name) {
        SHARED.put(name, name);
    }

    void enqueue(Object item) {
        linked.add(item);
    }

    Object dequeue() {
        return linked.remove();
    }

    Object take() {
        return concurrent.remove();
    }

    void collect(Object item) {
        deque.add(item);
    }

    void open(String name) {
        sessions.put(name, name);
    }

    boolean join(String name) {
        return online.add(name);
    }

    void leaveAll() {
        for (String name : online) {
            online.remove(name);
        }
    }

    void rank(Integer place) {
        ranks.put(place, "");
    }

    int first() {
        return reversed.firstKey();
    }

    String touch(Integer key) {
        return recent.get(key);
    }

    void raise(Flag flag) {
        flags.add(flag);
    }

    void add(Object item) {
        items.add(item);
    }

    int countFixed() {
        return fixed.size();
    }

    void addFixed(Object item) {
        fixed.add(item);
    }

    void reset() {
        replaced = new HashMap<>();
    }

    void keep(Integer key) {
        evicting.put(key, "");
    }

    Object tenth() {
        return counting.size() < 10 ? null : counting.get(9);
    }

    String lookUp(String key) {
        return defaulting.get(key);
    }

    List<String> listNames() {
        return new ArrayList<>(names.keySet());
    }

    boolean startsWithFirst() {
        return words.iterator().next().equals(words.first());
    }

    boolean startsWithLast() {
        return words.iterator().next().equals(words.last());
    }

    boolean isDescending() {
        return words.first().compareTo(words.last()) > 0;
    }

    boolean isReplaced() {
        return replaced instanceof HashMap;
    }
}
