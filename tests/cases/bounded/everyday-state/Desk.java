package demo;

import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

public final class Desk {
    enum Shift {
        DAY(8), NIGHT(6);

        private int hours;
        private int visits;

        Shift(int hours) { this.hours = hours; }
    }

    static final class Badge {
        int number;

        @Override public boolean equals(Object other) { return other instanceof Badge badge && badge.number == number; }
    }

    static final class Room {
        int number;

        @Override public boolean equals(Object other) { return other instanceof Room room && room.number == number; }

        @Override public int hashCode() { return number; }
    }

    record Tally(int[] counts) {}

    private static final Tally TALLY = new Tally(new int[1]);
    private static final int[] SERIAL = {0};
    private static final int[] RATES = {3, 5};
    private static final List<Integer> TAKEN = new ArrayList<>(List.of(1));

    private String name;
    private Object tag;
    private List<Object> notes;

    boolean isUnnamed() { return name.isEmpty(); }

    String title() { return name == null ? "guest" : name; }

    String greeting(String prefix) { return prefix + name; }

    int growth(String suffix) { return (name + suffix).length() - name.length(); }

    int rank() {
        return switch (name) {
            case "owner" -> 2;
            case "clerk" -> 1;
            default -> 0;
        };
    }

    int order(String other) { return name.compareTo(other); }

    boolean isFive() { return tag.equals(5); }

    boolean notesFive() { return notes.contains(5); }

    static boolean same(Integer a, Integer b) { return a == b; }

    static int logged(int n) {
        System.out.println("got " + n);
        System.err.printf("%d", n);
        return n;
    }

    static int serial() { return SERIAL[0]++; }

    static int rate() { return RATES[1]; }

    static int take() {
        TAKEN.add(2);
        return TAKEN.size();
    }

    static int visit() { return Shift.DAY.visits++; }

    static int hours() { return Shift.DAY.hours; }

    static Shift parse(String text) { return Shift.valueOf(text); }

    static int letter(boolean isLong) { return (isLong ? "abc" : "xy").toCharArray()[1]; }

    static boolean isNatural() { return new TreeMap<Integer, Integer>().comparator() == null; }

    static int badges() {
        Set<Badge> badges = new HashSet<>();
        badges.add(new Badge());
        badges.add(new Badge());
        return badges.size();
    }

    Object tag() { return tag; }

    static int month(LocalDate day) { return day.getMonthValue(); }

    static String reason(int divisor) {
        try {
            return "got " + 1 / divisor;
        } catch (ArithmeticException e) {
            return e.getMessage();
        }
    }

    List<Object> readOnly() { return Collections.unmodifiableList(notes); }

    static List<Integer> upTo(int count) {
        return count == 0 ? Collections.emptyList() : count == 1 ? Collections.singletonList(0) : Arrays.asList(0, 1);
    }

    static Set<String> names(Map<String, Integer> ages) { return Collections.unmodifiableMap(ages).keySet(); }

    static boolean findsRenamed(int number) {
        Set<Room> rooms = new HashSet<>();
        Room room = new Room();
        rooms.add(room);
        room.number = number;
        return rooms.contains(room);
    }

    static int tally() { return TALLY.counts[0]++; }

    static int highest(int a, int b) {
        TreeSet<Integer> falling = new TreeSet<>((x, y) -> Integer.compare(y, x));
        falling.add(a);
        falling.add(b);
        return falling.first();
    }

    static int leastRecent(boolean isRead) {
        Map<Integer, Integer> recent = new LinkedHashMap<>(4, 0.75f, true);
        recent.put(1, 0);
        recent.put(2, 0);
        recent.get(isRead ? 1 : 3);
        return recent.keySet().iterator().next();
    }

    static int suppressed() {
        Exception first = new Exception();
        first.addSuppressed(new Exception());
        return first.getSuppressed().length;
    }
}
