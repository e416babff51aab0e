package demo;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;

/** Each method breaks its property, from a starting heap or with answers of another kind. */
final class Shop {
    enum Size {
        SMALL,
        LARGE {
            @Override
            int factor() {
                return -2;
            }
        };

        int factor() {
            return 1;
        }
    }

    record Item(String name, Size size, float weight) {}

    interface Rule {
        int apply(int price);
    }

    interface Prices {
        long of(String code, Object[] hints) throws IOException;
    }

    abstract static class Clock {
        abstract double now();
    }

    static final class Outside {
        private Outside() {}

        static native String line();

        static char key(double first, boolean second, long third) {
            throw new IllegalStateException("the code of an assumed method does not run");
        }
    }

    private double balance;
    private Item item;
    private Rule rule;
    private IntUnaryOperator operator;
    private Prices prices;
    private Clock clock;
    private List<Item> basket;
    private Deque<Double> readings;
    private EnumSet<Size> sizes;
    private EnumMap<Size, Integer> stock;
    private TreeMap<Integer, String> labels;
    private Map<Item, List<Integer>> shelves;
    private Optional<Item> offer;
    private StringBuilder log;
    private float[][] grid;

    void deposit(float amount) {
        balance += amount * 1.5f;
    }

    double halve(double amount) {
        return amount / 2 + 1;
    }

    int round(double amount) {
        return (int) (amount + 0.5);
    }

    Item heavier() {
        return new Item(item.name(), item.size(), item.weight() * 2);
    }

    Item relabel(String name) {
        return new Item(name, item.size(), item.weight());
    }

    int factor() {
        return item.size().factor();
    }

    Object describe() {
        return item.size() == Size.LARGE ? item : item.name();
    }

    void discount(int amount) {
        rule = price -> price - amount - (item == null ? 0 : 1);
    }

    int price(int base) {
        return rule.apply(base);
    }

    void negate() {
        operator = Math::negateExact;
    }

    int operate(int base) {
        return operator.applyAsInt(base);
    }

    List<Item> light() {
        List<Item> kept = new ArrayList<>(basket);
        kept.removeIf(it -> it.weight() > 1);
        return kept;
    }

    double latest() {
        return readings.isEmpty() ? 1 : readings.peekLast();
    }

    int left() {
        return sizes.contains(Size.LARGE) ? stock.getOrDefault(Size.LARGE, 0) : 0;
    }

    int restock() {
        stock.put(Size.SMALL, 1);
        return stock.size() - 2;
    }

    int firstLabel() {
        return labels.size() < 2 ? 0 : labels.firstKey();
    }

    int shelf(Item wanted) {
        return shelves.get(wanted).get(0);
    }

    float offered() {
        return offer.map(Item::weight).orElse(1f);
    }

    int logged() {
        return log.append('!').length();
    }

    float corner() {
        return grid[1][0] + grid[0][1];
    }

    long quote(String code) {
        try {
            return prices.of(code, null);
        } catch (IOException e) {
            return -1;
        }
    }

    double elapsed() {
        double start = clock.now();
        return clock.now() - start;
    }

    static int command() {
        return Outside.line().startsWith("go ") && Outside.key(0.5, true, 7) == 'y' ? -1 : 0;
    }
}
