package dev.heapspec.replay;

import dev.heapspec.heap.Contents;
import dev.heapspec.heap.Memory;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Puts a hash collection in a listed order as a walk over it starts. It then keeps that order until a key is added. A
 * collection whose order is specified, such as a {@code LinkedHashMap}, is left alone.
 */
public final class Orders implements Hooks.Listener {
    /** Descriptions, as {@link Finder} takes them. That of the collection is null for one that the run makes. */
    record Order(Object collection, Object[] keys) {}

    private static final String WALKS = "iterator spliterator forEach";
    private static final String IMMUTABLE = "java/util/ImmutableCollections$";

    static final Map<String, String> SITES = Map.ofEntries(
            Map.entry("java/util/HashMap", "newNode forEach replaceAll keysToArray valuesToArray"),
            Map.entry("java/util/HashMap$KeySet", WALKS),
            Map.entry("java/util/HashMap$Values", WALKS),
            Map.entry("java/util/HashMap$EntrySet", WALKS),
            Map.entry("java/util/HashSet", WALKS + " toArray"),
            Map.entry("java/util/concurrent/ConcurrentHashMap", "putVal compute computeIfAbsent merge forEach "
                    + "replaceAll removeEntryIf removeValueIf keys elements toString"),
            Map.entry("java/util/concurrent/ConcurrentHashMap$KeySetView", WALKS),
            Map.entry("java/util/concurrent/ConcurrentHashMap$ValuesView", WALKS),
            Map.entry("java/util/concurrent/ConcurrentHashMap$EntrySetView", WALKS),
            Map.entry(IMMUTABLE + "Set12", WALKS + " toArray"),
            Map.entry(IMMUTABLE + "SetN", "probe iterator"),
            Map.entry(IMMUTABLE + "MapN", "probe"),
            Map.entry(IMMUTABLE + "MapN$1", "iterator"));

    final List<Order> listed = new ArrayList<>();
    /** Some walk got an order that may not be the counterexample's. */
    boolean hasGuessed;

    private final List<Order> given = new ArrayList<>();
    /** The entries or members of each table when its order was last settled. */
    private final Map<Object, List<Object>> settled = new IdentityHashMap<>();
    private final Map<Object, Integer> arrivals = new IdentityHashMap<>();

    @Override
    public Object hear(String method, Object receiver, Object[] arguments) throws ReflectiveOperationException {
        switch (method) {
            case "newNode" -> arrive(arguments[1]);
            case "putVal", "compute", "computeIfAbsent", "merge", "probe" -> arrive(arguments[0]);
            default -> {
                if (receiver instanceof Collection || receiver instanceof Map) {
                    return walk(receiver, tableOf(receiver));
                }
            }
        }
        return null;
    }

    private void arrive(Object key) {
        arrivals.putIfAbsent(key, arrivals.size());
    }

    private static Object tableOf(Object view) throws ReflectiveOperationException {
        Class<?> type = view.getClass();
        if (view instanceof HashSet) {
            return Scene.slot(HashSet.class, "map").get(view);
        } else if (view instanceof Map || isImmutable(view, "Set12") || isImmutable(view, "SetN")) {
            return view;
        }
        boolean isConcurrent = type.getEnclosingClass() == ConcurrentHashMap.class;
        return (isConcurrent ? Scene.slot(type.getSuperclass(), "map") : Scene.slot(type, "this$0")).get(view);
    }

    private static boolean isImmutable(Object table, String kind) {
        return table.getClass().getName().replace('.', '/').equals(IMMUTABLE + kind);
    }

    /** Gives an iterator where the table itself cannot be put in order. */
    private Object walk(Object view, Object table) throws ReflectiveOperationException {
        if (table instanceof LinkedHashMap || isUnseenByProgram()) {
            return null;
        }
        Class<?> base = table instanceof HashMap ? HashMap.class
                : table instanceof ConcurrentHashMap ? ConcurrentHashMap.class : null;
        List<Object> parts = base != null ? nodes(base, table)
                : new ArrayList<>(table instanceof Map<?, ?> map ? map.entrySet() : (Collection<?>) table);
        boolean isPair = isImmutable(table, "Set12");
        if (isPair) {
            arrive(Scene.slot(table.getClass(), "e0").get(table));
            parts.forEach(this::arrive);
        }
        Set<Object> earlier = Collections.newSetFromMap(new IdentityHashMap<>());
        earlier.addAll(settled.getOrDefault(table, List.of()));
        if (!settled.containsKey(table) || base != null && !earlier.containsAll(parts)) {
            List<Object> ordered = inListedOrder(view, table, parts);
            settled.put(table, ordered == null ? parts : ordered);
            if (ordered != null && base != null) {
                chain(base, table, ordered);
            } else if (ordered != null && isPair && ordered.get(0) != parts.get(0)) {
                Memory.Slot first = Scene.slot(table.getClass(), "e0");
                Memory.Slot second = Scene.slot(table.getClass(), "e1");
                Object swapped = first.get(table);
                first.set(table, second.get(table));
                second.set(table, swapped);
            }
        }
        return base != null || isPair ? null : List.copyOf(settled.get(table)).iterator();
    }

    /** A snapshot reads the table, or the JDK copies it into another whose order is a choice of its own. */
    private static boolean isUnseenByProgram() {
        return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE).walk(frames -> frames.anyMatch(it -> {
            Class<?> owner = it.getDeclaringClass();
            return owner == Contents.class || owner == Map.class && it.getMethodName().equals("copyOf")
                    || owner == HashMap.class && it.getMethodName().equals("clone");
        }));
    }

    /** None if some are in a tree. */
    private static List<Object> nodes(Class<?> base, Object table) throws ReflectiveOperationException {
        Memory.Slot buckets = Scene.slot(base, "table");
        Class<?> plain = buckets.field.getType().getComponentType();
        Memory.Slot next = Scene.slot(plain, "next");
        List<Object> nodes = new ArrayList<>();
        for (Object first : buckets.get(table) instanceof Object[] all ? all : new Object[0]) {
            for (Object node = first; node != null; node = next.get(node)) {
                if (node.getClass() != plain) {
                    return List.of();
                }
                nodes.add(node);
            }
        }
        return nodes;
    }

    /** A table with one bucket finds every key, in whatever order they are chained. */
    private static void chain(Class<?> base, Object table, List<Object> nodes) throws ReflectiveOperationException {
        Class<?> node = nodes.get(0).getClass();
        for (int i = 0; i < nodes.size(); i++) {
            Scene.slot(node, "next").set(nodes.get(i), i + 1 < nodes.size() ? nodes.get(i + 1) : null);
        }
        Object[] buckets = (Object[]) Array.newInstance(node, 1);
        buckets[0] = nodes.get(0);
        Scene.slot(base, "table").set(table, buckets);
    }

    /** Null if no order has these keys. One for this very collection comes first, and one given before comes last. */
    private List<Object> inListedOrder(Object view, Object table, List<Object> parts) {
        List<Order> candidates = new ArrayList<>(listed.stream().filter(order -> order.collection != null
                && (Finder.fits(order.collection, view) || Finder.fits(order.collection, table))).toList());
        listed.stream().filter(order -> order.collection == null).forEach(candidates::add);
        given.forEach(candidates::add);
        for (Order order : candidates) {
            List<Object> ordered = arranged(order.keys, parts, table instanceof Map);
            if (ordered != null) {
                hasGuessed |= !listed.remove(order);
                given.add(0, order);
                return ordered;
            }
        }
        return null;
    }

    private List<Object> arranged(Object[] keys, List<Object> parts, boolean areEntries) {
        List<Object> byArrival = new ArrayList<>(parts);
        byArrival.sort(Comparator.comparing(part -> arrivals.getOrDefault(keyOf(part, areEntries), -1)));
        List<Object> ordered = new ArrayList<>();
        for (int i = 0; i < keys.length && keys.length == parts.size(); i++) {
            Object key = keys[i];
            List<Object> fitting = byArrival.stream().filter(it -> Finder.fits(key, keyOf(it, areEntries))).toList();
            hasGuessed |= fitting.size() > 1;
            fitting.stream().skip(key instanceof Finder.Nth nth ? nth.rank() : 0)
                    .filter(part -> ordered.stream().noneMatch(taken -> taken == part))
                    .findFirst().ifPresent(ordered::add);
        }
        return ordered.size() == keys.length ? ordered : null;
    }

    private static Object keyOf(Object part, boolean isEntry) {
        return isEntry ? ((Map.Entry<?, ?>) part).getKey() : part;
    }
}
