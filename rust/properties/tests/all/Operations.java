import java.lang.reflect.*;
import java.util.*;

/** Makes random calls on the JDK's collections, their views and iterators, and prints each with its outcome. */
class Operations {
    /** Two equal strings, two equal boxes, and so on. The reader has the same list. */
    static final Object[] VALUES = {
        null, new String("a"), new String("a"), "b", Integer.valueOf(1000), Integer.valueOf(1000), 1000L, new Object(),
        Integer.valueOf(-500), Integer.valueOf(2000)
    };
    static final Class<?>[] ROOTS = {
        ArrayList.class, LinkedList.class, ArrayDeque.class, HashSet.class, LinkedHashSet.class, HashMap.class,
        LinkedHashMap.class, TreeSet.class, TreeMap.class, Vector.class, Stack.class,
        java.util.concurrent.ConcurrentHashMap.class, List.class, Set.class, Map.class
    };
    static final Class<?>[] INTERFACES = {
        List.class, Deque.class, Collection.class, Map.class, ListIterator.class, Iterator.class, Map.Entry.class,
        ArrayList.class, LinkedList.class, ArrayDeque.class, HashSet.class, HashMap.class, Stack.class,
        NavigableSet.class, SortedSet.class, NavigableMap.class, SortedMap.class
    };
    static final Set<String> LEFT_OUT = Set.of(
        "equals", "hashCode", "toString", "stream", "parallelStream", "spliterator", "subList", "reversed",
        "ensureCapacity", "putIfAbsent", "replace", "comparator", "search", "descendingSet", "descendingMap", "headSet",
        "tailSet", "subSet", "headMap", "tailMap", "subMap", "navigableKeySet", "descendingKeySet");
    static final Random RANDOM = new Random(4);
    static final List<Object> POOL = new ArrayList<>();
    static final StringBuilder OUT = new StringBuilder();
    static final Map<Class<?>, List<Executable>> METHODS = new HashMap<>();

    static List<Executable> callable(Executable[] all, boolean statics) {
        List<Executable> found = new ArrayList<>();
        for (Executable it : all) {
            if (Modifier.isPublic(it.getModifiers()) && Modifier.isStatic(it.getModifiers()) == statics
                && !LEFT_OUT.contains(it.getName()) && it.getParameterCount() <= 6
                && Set.of(int.class, float.class, Object.class).containsAll(List.of(it.getParameterTypes()))) {
                found.add(it);
            }
        }
        found.sort(Comparator.comparing(Executable::toString));
        return found;
    }

    static List<Executable> methods(Class<?> type) {
        Map<String, Executable> distinct = new TreeMap<>();
        for (Class<?> owner : INTERFACES) {
            if (owner.isAssignableFrom(type)) {
                for (Executable it : callable(owner.getDeclaredMethods(), false)) {
                    distinct.putIfAbsent(it.getName() + List.of(it.getParameterTypes()), it);
                }
            }
        }
        return new ArrayList<>(distinct.values());
    }

    static String show(Object value, Class<?> type) {
        if (type.isPrimitive()) {
            return type == void.class ? "-" : value instanceof Boolean b ? (b ? "1" : "0") : value.toString();
        }
        if (value instanceof Object[] array) {
            return Arrays.stream(array).map(it -> show(it, Object.class)).reduce("[", String::concat);
        }
        for (int i = 0; i < VALUES.length; i++) {
            if (VALUES[i] == value) {
                return "v" + i;
            }
        }
        // Which entries are one object is not modelled.
        for (int i = 0; i < POOL.size() && !(value instanceof Map.Entry); i++) {
            if (POOL.get(i) == value) {
                return "p" + i;
            }
        }
        POOL.add(value);
        return value instanceof Map.Entry ? "entry" : "new";
    }

    /** A tree needs keys that it can compare. */
    static Object value() {
        boolean sorted = !POOL.isEmpty() && (POOL.get(0) instanceof SortedSet || POOL.get(0) instanceof SortedMap);
        return VALUES[sorted ? new int[] {0, 4, 5, 8, 8, 9, 9}[RANDOM.nextInt(7)] : RANDOM.nextInt(VALUES.length)];
    }

    static void call(int receiver, List<Executable> choices) throws Exception {
        Executable it = choices.get(RANDOM.nextInt(choices.size()));
        Class<?>[] types = it.getParameterTypes();
        Class<?> result = it instanceof Method method ? method.getReturnType() : void.class;
        OUT.append(receiver + " " + it.getDeclaringClass().getName().replace('.', '/') + " "
            + (it instanceof Method ? it.getName() : "<init>") + " "
            + java.lang.invoke.MethodType.methodType(result, types).toMethodDescriptorString());
        Object[] arguments = new Object[types.length];
        for (int i = 0; i < types.length; i++) {
            arguments[i] = types[i] == Object.class ? value() : (Object) (RANDOM.nextInt(5) - 1);
            OUT.append(" " + (types[i] == float.class ? "f" : "") + show(arguments[i], types[i]));
        }
        try {
            OUT.append(" " + (it instanceof Method method
                ? show(method.invoke(receiver < 0 ? null : POOL.get(receiver), arguments), result)
                : show(((Constructor<?>) it).newInstance(arguments), Object.class)) + "\n");
        } catch (InvocationTargetException e) {
            OUT.append(" !" + e.getCause().getClass().getName().replace('.', '/') + "\n");
        }
    }

    public static void main(String[] arguments) throws Exception {
        for (int round = 0; round < Integer.parseInt(arguments[0]); round++) {
            POOL.clear();
            Class<?> root = ROOTS[round % ROOTS.length];
            call(-1, root.isInterface() ? callable(root.getDeclaredMethods(), true) : callable(root.getConstructors(), false));
            for (int step = 0; step < 40 && !POOL.isEmpty(); step++) {
                int receiver = step < 4 ? 0 : RANDOM.nextInt(3) > 0 ? POOL.size() - 1 : RANDOM.nextInt(POOL.size());
                List<Executable> choices = new ArrayList<>(METHODS.computeIfAbsent(POOL.get(receiver).getClass(), Operations::methods));
                // Start with something in it, and iterate more often than chance would.
                Set<String> likely = step < 4 && !root.isInterface() ? Set.of("add", "put")
                    : RANDOM.nextInt(3) == 0 ? Set.of("iterator", "listIterator", "entrySet", "next") : Set.of();
                if (choices.stream().anyMatch(it -> likely.contains(it.getName()))) {
                    choices.removeIf(it -> !likely.contains(it.getName()));
                }
                call(receiver, choices);
            }
            OUT.append("\n");
        }
        System.out.print(OUT);
    }
}
