package dev.heapspec.replay;

import dev.heapspec.heap.Contents;
import dev.heapspec.heap.Layout;
import dev.heapspec.heap.Memory;
import dev.heapspec.heap.Snapshot;
import dev.heapspec.heap.StandIns;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the names in a formula stand for, in the heap before a call or in the one after it. */
public record Terms(Scene.Run run, Snapshot heap) {
    public static final Relation NULL = Relation.of(new Relation.Atom(null));

    public Relation self() {
        Object receiver = run.before().roots[0];
        return Relation.of(new Relation.Atom(receiver == null ? run.after().roots[0] : receiver));
    }

    public Relation parameter(int position) {
        return Relation.of(atom(run.type().parameterType(position), run.before().roots[position + 1]));
    }

    public Relation result() {
        return run.thrown() == null ? Relation.of(atom(run.type().returnType(), run.after().roots[0])) : Relation.NONE;
    }

    public Relation thrown() {
        return run.thrown() == null ? Relation.NONE : Relation.of(new Relation.Atom(run.thrown()));
    }

    public Relation field(String owner, String name) {
        return ofEach(cell -> cell.fields() == null ? Stream.of()
                : valuesOf(cell.layout().fields, cell.fields(), owner, name));
    }

    public Relation staticField(String owner, String name) {
        return Relation.collect(heap.statics.entrySet().stream()
                .flatMap(entry -> valuesOf(entry.getKey().statics, entry.getValue(), owner, name)));
    }

    /** Array, index, element. */
    public Relation elements() {
        return ofEach(cell -> cell.layout().kind == Layout.Kind.ARRAY ? indexed(cell) : Stream.of());
    }

    public Relation length() {
        return ofEach(cell -> cell.layout().kind == Layout.Kind.ARRAY
                ? Stream.of(List.of((long) cell.contents().length)) : Stream.of());
    }

    /** List or deque, index, element. */
    public Relation items() {
        return ofEach(cell -> holds(cell, Contents.Shape.SEQUENCE) ? indexed(cell) : Stream.of());
    }

    /** Set, member. */
    public Relation members() {
        return ofEach(cell -> holds(cell, Contents.Shape.SET) ? contents(cell) : Stream.of());
    }

    /** Map, key, value. */
    public Relation mapping() {
        return ofEach(cell -> holds(cell, Contents.Shape.MAP) ? contents(cell) : Stream.of());
    }

    public Relation collectionSize() {
        return ofEach(cell -> holds(cell, Contents.Shape.SEQUENCE) || holds(cell, Contents.Shape.SET)
                ? Stream.of(List.of((long) cell.contents().length)) : Stream.of());
    }

    public Relation mapSize() {
        return ofEach(cell -> holds(cell, Contents.Shape.MAP)
                ? Stream.of(List.of(cell.contents().length / 2L)) : Stream.of());
    }

    public Relation instances(String className) {
        return ofEach(cell -> isInstance(cell.object(), className) ? Stream.of(List.of()) : Stream.of());
    }

    /** Every object, and null. */
    public Relation atoms() {
        return instances("java.lang.Object").union(NULL);
    }

    public boolean anyInstance(Relation set, String className) {
        return set.tuples().stream()
                .anyMatch(tuple -> tuple.get(0) instanceof Relation.Atom atom && isInstance(atom.object(), className));
    }

    /** With each box replaced by its number, and each string by its text. */
    public static Relation byValue(Relation relation) {
        return Relation.collect(relation.tuples().stream().map(tuple -> tuple.stream().map(Terms::valueOf).toList()));
    }

    /** {@code Objects.equals} of two single values. */
    public static boolean areEqual(Relation a, Relation b) {
        if (a.single() instanceof Relation.Atom x && b.single() instanceof Relation.Atom y) {
            return Objects.equals(x.object(), y.object());
        }
        return a.size() == 1 && byValue(a).equals(byValue(b));
    }

    public static Relation classesOf(Relation set) {
        return set.difference(NULL).pairedWith(member -> Relation.of(new Relation.Atom(StandIns.standsFor(
                (member.single() instanceof Relation.Atom atom ? atom.object() : member.single()).getClass()))))
                .image();
    }

    /** What differs in a later heap, besides the fields named here, bare or with their class, and {@code elems}. */
    public Set<String> changesIn(Terms later, String... allowed) {
        Set<String> changes = new TreeSet<>();
        Set<String> exempt = new TreeSet<>(Arrays.asList(allowed));
        exempt.add("java.lang.Enum.hash");
        heap.statics.forEach((layout, values) ->
                compare(layout.statics, values, later.heap.statics.get(layout), exempt, changes));
        for (int i = 0; i < heap.cells.size(); i++) {
            Snapshot.Cell old = heap.cells.get(i);
            Snapshot.Cell now = later.heap.cells.get(i);
            compare(old.layout().fields, old.fields(), now.fields(), exempt, changes);
            if (old.contents() != null && now.contents() != null && !exempt.contains("elems")
                    && !byValue(Relation.collect(contents(old))).equals(byValue(Relation.collect(contents(now))))) {
                changes.add("the contents of a " + old.layout().type.getSimpleName());
            }
        }
        return changes;
    }

    private static void compare(
            List<Memory.Slot> slots, Object[] old, Object[] now, Set<String> exempt, Set<String> changes) {
        for (int i = 0; old != null && now != null && i < old.length; i++) {
            Field field = slots.get(i).field;
            String name = field.getDeclaringClass().getName() + "." + field.getName();
            if (!exempt.contains(name) && !exempt.contains(field.getName())
                    && !valueOf(atom(field.getType(), old[i])).equals(valueOf(atom(field.getType(), now[i])))) {
                changes.add(name);
            }
        }
    }

    private boolean isInstance(Object object, String className) {
        try {
            return Class.forName(className, false, run.loader()).isInstance(object);
        } catch (ClassNotFoundException e) {
            throw new IllegalStateException("the property names a class that is gone", e);
        }
    }

    /** Each object, followed by each tuple that {@code rest} gives for it. */
    private Relation ofEach(Function<Snapshot.Cell, Stream<List<Object>>> rest) {
        return Relation.collect(heap.cells.stream().flatMap(cell -> rest.apply(cell).map(tuple -> {
            List<Object> whole = new ArrayList<>(tuple);
            whole.add(0, new Relation.Atom(cell.object()));
            return whole;
        })));
    }

    private static Stream<List<Object>> valuesOf(List<Memory.Slot> slots, Object[] values, String owner, String name) {
        return IntStream.range(0, values.length)
                .filter(i -> slots.get(i).field.getName().equals(name)
                        && slots.get(i).field.getDeclaringClass().getName().equals(owner))
                .mapToObj(i -> List.of(atom(slots.get(i).field.getType(), values[i])));
    }

    private static boolean holds(Snapshot.Cell cell, Contents.Shape shape) {
        return cell.contents() != null && cell.layout().contents.shape == shape;
    }

    private static Stream<List<Object>> contents(Snapshot.Cell cell) {
        Object[] all = cell.contents();
        return switch (cell.layout().contents.shape) {
            case SET -> Arrays.stream(all).map(member -> List.of(new Relation.Atom(member)));
            case MAP -> IntStream.range(0, all.length / 2)
                    .mapToObj(i -> List.of(new Relation.Atom(all[2 * i]), new Relation.Atom(all[2 * i + 1])));
            default -> indexed(cell);
        };
    }

    private static Stream<List<Object>> indexed(Snapshot.Cell cell) {
        Class<?> type = cell.layout().type.isArray() ? cell.layout().type.getComponentType() : Object.class;
        return IntStream.range(0, cell.contents().length)
                .mapToObj(i -> List.of((long) i, atom(type, cell.contents()[i])));
    }

    private static Object atom(Class<?> declared, Object value) {
        Relation.Atom atom = new Relation.Atom(value);
        return declared.isPrimitive() ? valueOf(atom) : atom;
    }

    private static Object valueOf(Object atom) {
        Object object = atom instanceof Relation.Atom wrapped ? wrapped.object() : null;
        if (object instanceof String || object instanceof Float || object instanceof Double) {
            return object;
        } else if (object instanceof Boolean truth) {
            return truth ? 1L : 0L;
        } else if (object instanceof Character character) {
            return (long) character;
        }
        boolean boxed = object instanceof Number && MethodType.methodType(object.getClass()).hasWrappers();
        return boxed ? (Object) ((Number) object).longValue() : atom;
    }
}
