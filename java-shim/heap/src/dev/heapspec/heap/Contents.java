package dev.heapspec.heap;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** Reads what a JDK collection holds, without running any of the program's code. */
public final class Contents {
    /** The order of these is part of the wire format. */
    public enum Shape { NONE, SEQUENCE, SET, MAP }

    /** Reading these calls no element, takes no monitor, and changes nothing that shows. */
    private static final Set<String> READABLE = Set.of(
            "ArrayList", "LinkedList", "ArrayDeque", "PriorityQueue", "HashSet", "LinkedHashSet",
            "HashMap", "LinkedHashMap", "TreeMap", "IdentityHashMap", "RegularEnumSet",
            "Arrays$ArrayList", "Collections$EmptyList", "Collections$EmptySet",
            "Collections$EmptyMap", "Collections$SingletonList", "Collections$SingletonSet",
            "Collections$SingletonMap", "Collections$CopiesList", "ImmutableCollections$List12",
            "ImmutableCollections$ListN", "ImmutableCollections$Set12", "ImmutableCollections$SetN",
            "ImmutableCollections$Map1", "ImmutableCollections$MapN", "EnumMap", "JumboEnumSet",
            "concurrent.CopyOnWriteArrayList", "concurrent.CopyOnWriteArraySet",
            "concurrent.ConcurrentHashMap", "concurrent.ConcurrentSkipListMap",
            "concurrent.ConcurrentLinkedQueue", "concurrent.ConcurrentLinkedDeque");

    /** These hold what the collection in the named field holds: for a map inside a set, its keys. */
    private static final Map<String, String> WRAPPERS = Map.of(
            "Collections$UnmodifiableCollection", "c", "Collections$UnmodifiableMap", "m",
            "Collections$SynchronizedCollection", "c", "Collections$SynchronizedMap", "m",
            "Collections$SetFromMap", "m", "TreeSet", "m", "HashSet", "map",
            "HashMap$KeySet", "this$0", "LinkedHashMap$LinkedKeySet", "this$0",
            "concurrent.ConcurrentHashMap$CollectionView", "map");

    public final Shape shape;
    private MethodHandle reader;
    private Memory.Slot inner;

    private Contents(Shape shape) {
        this.shape = shape;
    }

    static Contents of(Class<?> type) {
        Contents contents = new Contents(shapeOf(type));
        try {
            Class<?> base = type;
            while (contents.shape != Shape.NONE && base != null && !contents.learnFrom(base)) {
                base = base.getSuperclass();
            }
        } catch (ReflectiveOperationException changedInThisJdk) {
            return new Contents(contents.shape);
        }
        return contents;
    }

    /** The elements in order, or keys and values in turn; null where they cannot be read safely. */
    public Object[] read(Object collection) {
        if (inner != null) {
            return readWrapped(inner.get(collection));
        } else if (reader == null) {
            return null;
        } else if (shape != Shape.MAP) {
            return (Object[]) Memory.call(reader, collection);
        }
        List<Object> entries = new ArrayList<>();
        BiConsumer<Object, Object> add = (key, value) -> {
            entries.add(key);
            entries.add(value);
        };
        Memory.call(reader, collection, add);
        return entries.toArray();
    }

    private Object[] readWrapped(Object wrapped) {
        if (wrapped == null) {
            return null;
        }
        Contents contents = Layout.of(wrapped.getClass()).contents;
        Object[] all = contents.read(wrapped);
        if (all == null || contents.shape != Shape.MAP || shape == Shape.MAP) {
            return all;
        }
        Object[] keys = new Object[all.length / 2];
        for (int i = 0; i < keys.length; i++) {
            keys[i] = all[2 * i];
        }
        return keys;
    }

    private boolean learnFrom(Class<?> base) throws ReflectiveOperationException {
        if (!base.getName().startsWith("java.util.")) {
            return false;
        }
        String name = base.getName().substring("java.util.".length());
        if (name.endsWith("EntrySet") || name.endsWith("EntrySetView") || name.endsWith("ValuesView")) {
            return true;
        } else if (WRAPPERS.containsKey(name)) {
            inner = new Memory.Slot(base.getDeclaredField(WRAPPERS.get(name)));
            return true;
        } else if (!READABLE.contains(name)) {
            return false;
        }
        // Not a virtual call: a subclass of the program's may override these.
        reader = shape == Shape.MAP
                ? Memory.LOOKUP.findSpecial(base, "forEach",
                        MethodType.methodType(void.class, BiConsumer.class), base)
                : Memory.LOOKUP.findSpecial(base, "toArray", MethodType.methodType(Object[].class), base);
        return true;
    }

    private static Shape shapeOf(Class<?> type) {
        if (Map.class.isAssignableFrom(type)) {
            return Shape.MAP;
        } else if (Set.class.isAssignableFrom(type)) {
            return Shape.SET;
        }
        return Collection.class.isAssignableFrom(type) ? Shape.SEQUENCE : Shape.NONE;
    }
}
