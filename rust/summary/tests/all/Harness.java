import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Runs each generated method from random heaps. Each run prints five lines: the method, the arguments, the heap before,
 * the outcome and the heap after.
 */
final class Harness {
    private static final StringBuilder OUT = new StringBuilder();

    private final List<Object> objects = new ArrayList<>();
    private final Map<Object, Integer> ids = new IdentityHashMap<>();
    private final List<Node> nodes = new ArrayList<>();
    private final Random random;

    private Harness(Random random) {
        this.random = random;
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        Random random = new Random(Long.parseLong(args[0]));
        for (int number = 0; number < Integer.parseInt(args[1]); number++) {
            Method method = Generated.class.getDeclaredMethod("m" + number, Node.class, Node.class, int.class, int.class);
            for (int run = 0; run < Integer.parseInt(args[2]); run++) {
                new Harness(random).run(method, args[3].equals("Collections"));
            }
        }
        System.out.print(OUT);
    }

    private Node anyNode() {
        return random.nextInt(12) == 0 ? null : nodes.get(random.nextInt(nodes.size()));
    }

    private void buildHeap() {
        for (int count = 1 + random.nextInt(5); count > 0; count--) {
            Node[] kinds = {new Node(), new Node(2, null), new Sub(), new Sub(), new Third(), new Fourth()};
            Node node = kinds[random.nextInt(kinds.length)];
            node.next = nodes.isEmpty() ? null : anyNode();
            nodes.add(node);
        }
        int[][] numbers = {{3, 1, 2}, {0, 5, 1, 1}, {4, 0}, {7}};
        Node[][] links = {{anyNode(), anyNode()}, {anyNode(), anyNode()}, {anyNode(), null}, new Sub[2]};
        for (Node node : nodes) {
            node.v = random.nextInt(4) - 1;
            node.w = random.nextBoolean() ? random.nextInt(3) : random.nextLong();
            node.f = random.nextBoolean();
            node.a = anyNode();
            node.b = anyNode();
            node.xs = random.nextInt(15) == 0 ? null : numbers[random.nextInt(numbers.length)];
            node.ns = links[random.nextInt(links.length)];
        }
        Shared.count = random.nextInt(3);
        Shared.held = anyNode();
    }

    private Store anyStore() {
        Store store = new Store();
        for (Collection<Node> each : List.of(store.list, store.linked, store.stack, store.deque, store.set, store.ordered)) {
            for (int count = random.nextInt(4); count > 0; count--) {
                each.add(nodes.get(random.nextInt(nodes.size())));
            }
        }
        store.linked.add(anyNode());
        for (Map<Node, Node> each : List.of(store.map, store.recent, store.safe)) {
            for (int count = random.nextInt(4); count > 0; count--) {
                each.put(nodes.get(random.nextInt(nodes.size())), nodes.get(random.nextInt(nodes.size())));
            }
        }
        List<Collection<Node>> aliases = List.of(store.list, store.set, store.linked.subList(0, 1), store.map.keySet());
        store.any = aliases.get(random.nextInt(aliases.size()));
        store.cursor = aliases.get(random.nextInt(aliases.size())).iterator();
        store.counter.set(random.nextInt(2));
        return store;
    }

    private void run(Method method, boolean hasStores) throws ReflectiveOperationException {
        buildHeap();
        if (hasStores) {
            nodes.addAll(List.of(new Twin(), new Twin()));
            Shared.one = anyStore();
            Shared.two = random.nextBoolean() ? Shared.one : anyStore();
            nodes.add(new Touchy());
        }
        int x = random.nextInt(10) == 0 ? random.nextInt() : random.nextInt(5) - 1;
        Object[] arguments = {anyNode(), anyNode(), x, random.nextInt(3)};
        OUT.append(method.getName()).append('\n');
        for (Object argument : arguments) {
            OUT.append(text(argument)).append(' ');
        }
        printHeap();
        try {
            OUT.append(text(method.invoke(null, arguments)));
        } catch (InvocationTargetException thrown) {
            OUT.append('!').append(thrown.getCause().getClass().getName());
        }
        printHeap();
    }

    private String text(Object value) {
        if (value == null) {
            return "null";
        }
        if (value instanceof Integer || value instanceof Long || value instanceof Boolean) {
            return value.getClass().getSimpleName().charAt(0) + value.toString();
        }
        if (ids.putIfAbsent(value, objects.size()) == null) {
            objects.add(value);
        }
        return "#" + ids.get(value);
    }

    /** The static fields, then each object's class, its shape or the class that declares its fields, and its values. */
    private void printHeap() throws IllegalAccessException {
        OUT.append('\n');
        printFields(Shared.class, null);
        for (int id = 0; id < objects.size(); id++) {
            Object object = objects.get(id);
            OUT.append('|').append(object.getClass().getName());
            if (object.getClass().isArray()) {
                OUT.append(" array");
                for (int index = 0; index < Array.getLength(object); index++) {
                    print(Array.get(object, index));
                }
            } else if (object instanceof Node || object instanceof Store) {
                Class<?> declaring = object instanceof Node ? Node.class : Store.class;
                OUT.append(' ').append(declaring.getName());
                printFields(declaring, object);
            } else {
                printContents(object);
            }
        }
        OUT.append('\n');
    }

    /** Views and iterators are nested classes, and reading one may throw. */
    private void printContents(Object object) {
        if (object instanceof AtomicInteger) {
            OUT.append(' ').append(AtomicInteger.class.getName());
            print(((AtomicInteger) object).get());
        } else if (object instanceof Map) {
            OUT.append(" map");
            ((Map<?, ?>) object).forEach((key, value) -> {
                print(key);
                print(value);
            });
        } else if (object instanceof Collection && object.getClass().getEnclosingClass() == null) {
            OUT.append(" collection");
            ((Collection<?>) object).forEach(this::print);
        } else {
            OUT.append(" unread");
        }
    }

    private void printFields(Class<?> declaring, Object object) throws IllegalAccessException {
        for (Field field : declaring.getDeclaredFields()) {
            if (Modifier.isStatic(field.getModifiers()) == (object == null)) {
                print(field.get(object));
            }
        }
    }

    private void print(Object value) {
        OUT.append(' ').append(text(value));
    }
}
