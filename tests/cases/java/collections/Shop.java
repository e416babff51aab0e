package demo;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

public final class Shop {
    record Item(int id) {}

    private final Map<String, Integer> stock = new HashMap<>();
    private final List<Integer> prices = new ArrayList<>();
    private final Set<Item> items = new HashSet<>();
    private final Deque<Item> queue = new ArrayDeque<>();

    void restock(String name) {
        stock.merge(name, 1, Integer::sum);
    }

    int total() {
        int total = 0;
        for (int price : prices) {
            total += price;
        }
        return total;
    }

    void dropFree() {
        prices.removeIf(price -> price == 0);
    }

    void dropNegative() {
        for (Integer price : prices) {
            if (price < 0) {
                prices.remove(price); // bug: the list changes under its iterator
            }
        }
    }

    void dropOdd() {
        for (Iterator<Item> all = items.iterator(); all.hasNext(); ) {
            if (all.next().id() % 2 != 0) {
                all.remove();
            }
        }
    }

    boolean offer(int id) {
        return items.add(new Item(id));
    }

    int serve() {
        return Optional.ofNullable(queue.poll()).map(Item::id).orElse(-1);
    }

    int units() {
        int units = 0;
        for (Map.Entry<String, Integer> entry : stock.entrySet()) {
            units += entry.getValue() > 0 ? 1 : 0;
        }
        return units;
    }
}
