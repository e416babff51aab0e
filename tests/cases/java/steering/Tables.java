import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Each failure needs an order that the JDK allows, and that its tables do not have by themselves. */
final class Tables {
    record Point(int x) {
    }

    private Set<Integer> numbers;
    private LinkedHashSet<Integer> linked;

    void old() {
        if (numbers.size() == 2 && numbers.contains(1) && numbers.contains(2)) {
            assert numbers.iterator().next() == 1;
        }
    }

    void oldLinked() {
        if (linked.size() == 2 && linked.contains(1) && linked.contains(2)) {
            assert linked.iterator().next() == 1;
        }
    }

    static void afterAnAddition() {
        Set<Integer> set = new HashSet<>(List.of(1, 2));
        int first = set.iterator().next();
        set.add(3);
        assert first != 2 || set.iterator().next() != 1;
    }

    static void nested() {
        Set<Integer> set = new HashSet<>(List.of(1, 2));
        int digits = 0;
        for (int outer : set) {
            for (int inner : set) {
                digits = 10 * digits + outer + inner;
            }
        }
        assert digits != 4332;
    }

    static void values() {
        Map<Point, Integer> map = new HashMap<>();
        map.put(new Point(1), 1);
        map.put(new Point(2), 2);
        assert new ArrayList<>(map.values()).get(0) == 1;
    }

    static void lookAlikes() {
        Object first = new Object();
        Set<Object> set = new HashSet<>();
        set.add(first);
        set.add(new Object());
        assert set.iterator().next() == first;
    }

    static void lookAlikesOutOfTurn() {
        Object first = new Object();
        Object second = new Object();
        Set<Object> set = new HashSet<>();
        set.add(second);
        set.add(first);
        assert set.iterator().next() == second;
    }

    static void immutable() {
        Iterator<Integer> members = Set.of(1, 2, 3, 4).iterator();
        assert members.next() != 1 || members.next() != 3 || Set.of("a", "b").iterator().next().equals("a")
                || Map.of(5, 5, 6, 6).keySet().iterator().next() == 5;
    }

    static void concurrent() {
        Map<String, Integer> map = new ConcurrentHashMap<>();
        map.put("a", 1);
        map.put("b", 2);
        assert map.entrySet().iterator().next().getValue() == 1;
    }

    static void collected() {
        assert List.of(1, 2).stream().collect(Collectors.toSet()).iterator().next() == 1;
    }
}
