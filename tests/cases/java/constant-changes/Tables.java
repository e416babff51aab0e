import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;

public final class Tables {
    static final class Linked {
        static final Linked ROOT = new Linked(null);
        Linked last;

        Linked(Linked parent) {
            if (parent != null) {
                parent.last = this;
            }
        }

        static int get() {
            return ROOT.last == null ? 1 : 0;
        }
    }

    static final class Padded {
        private static final int[] T = {1, 1};

        static void use(int n) {
            int[] padded = n == 0 ? T : new int[n];
            for (int i = 0; i < n; i++) {
                padded[i] = 7;
            }
        }

        static int get() {
            return T[0];
        }
    }

    static final class Cloned {
        private static final int[][] T = {{1}};

        static void use() {
            T.clone()[0][0]++;
        }

        static int get() {
            return T[0][0];
        }
    }

    static final class Copied {
        private static final List<int[]> T = List.<int[]>of(new int[] {1});

        static void use() {
            new ArrayList<>(T).get(0)[0]++;
        }

        static int get() {
            return T.get(0)[0];
        }
    }

    static final class Visited {
        private static final List<int[]> T = List.<int[]>of(new int[] {1});

        static void use() {
            T.forEach(row -> row[0]++);
        }

        static int get() {
            return T.get(0)[0];
        }
    }

    static final class Streamed {
        private static final List<StringBuilder> T = List.of(new StringBuilder("a"));

        static void use() {
            T.stream().findFirst().get().append(1);
        }

        static int get() {
            return T.get(0).length();
        }
    }

    static final class Counted {
        private static final AtomicInteger[] T = {new AtomicInteger(1)};

        static void use() {
            T[0].incrementAndGet();
        }

        static int get() {
            return T[0].get();
        }
    }

    static final class Referred {
        private static final int[] T = {0};

        static {
            bump();
        }

        private static void bump() {
            T[0]++;
        }

        static Runnable use() {
            return Referred::bump;
        }

        static int get() {
            return T[0];
        }
    }

    static final class Filled {
        private static final int[] T = {0};

        static {
            fill();
        }

        private static void fill() {
            put(1);
        }

        private static void put(int value) {
            T[0] = value;
        }

        static int get() {
            return T[0];
        }
    }

    static final class Grid {
        private static final int[][] T = {{1}};

        static int use(int row) {
            return T[row].length;
        }

        static int get() {
            return T[0][0];
        }
    }

    static final class Printed {
        private static final List<String> T = Arrays.asList("a");

        static String use() {
            System.out.println(T);
            return String.format("%s", T);
        }

        static int get() {
            return T.size();
        }
    }

    static final class Entered {
        private static final Map<String, Integer> T = new java.util.HashMap<>(Map.of("a", 1));

        static void use() {
            T.entrySet().forEach(entry -> entry.setValue(2));
        }

        static int get() {
            return T.get("a");
        }
    }

    static final class Frozen {
        private final List<String> items = List.of();

        List<String> items() {
            return items;
        }

        int get() {
            return items == null || items().add("a") ? 1 : 0;
        }
    }

    static class Base {
        protected Map<String, String> map;
    }

    static final class Heir extends Base {
        Heir() {
            map = new java.util.concurrent.ConcurrentHashMap<>();
        }

        int get() {
            return map instanceof java.util.concurrent.ConcurrentHashMap ? 0 : 1;
        }
    }

    static final class Joined {
        private static final java.util.StringJoiner T = new java.util.StringJoiner(",").add("a");

        static void use() {
            T.add("b");
        }

        static int get() {
            return T.length();
        }
    }

    static final class Reopened {
        private List<String> items = List.of();

        void use() {
            items = new ArrayList<>();
        }

        int get() {
            return items == null || items.add("a") ? 1 : 0;
        }
    }

    static final class Generated {
        private final Iterable<Integer> items = () -> List.of(1).iterator();

        int get() {
            return items == null || items instanceof java.util.Collection ? 1 : 0;
        }
    }

    static final class Given {
        private final Map<String, Integer> map;

        private Given(Map<String, Integer> map) {
            this.map = map;
        }

        static Given sorted() {
            return new Given(new TreeMap<>());
        }

        static Given any(Map<String, Integer> map) {
            return Optional.of(map).map(Given::new).get();
        }

        int get() {
            return map == null || map instanceof TreeMap ? 1 : 0;
        }
    }
}
