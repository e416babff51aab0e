package demo;

import java.util.ArrayList;
import java.util.List;

public class Clients {
    static final class Pile {
        private final int[] items = new int[4];
        private int size;

        int pop() {
            return items[--size];
        }

        String top() {
            return size == 0 ? null : "top";
        }
    }

    public static int oneNullOnThreeLines(int way) {
        if (way == 1) {
            return nothing().length();
        } else if (way == 2) {
            return nothing().indexOf('x');
        }
        return nothing().hashCode();
    }

    public static int twoEmptyPiles(boolean takesFirst) {
        Pile first = new Pile();
        Pile second = new Pile();
        if (takesFirst) {
            return first.top().length();
        }
        return second.top().length();
    }

    public static void prune(List<String> words) {
        for (String word : words) {
            words.remove(word);
        }
    }

    public static void prunesTrees() {
        prune(new ArrayList<>(List.of("oak", "elm", "ash")));
    }

    public static void prunesShrubs() {
        prune(new ArrayList<>(List.of("box", "yew", "bay")));
    }

    public static int popsTooEarly() {
        return new Pile().pop();
    }

    public static int popsTooEarlyAsWell() {
        return new Pile().pop() + 1;
    }

    private static String nothing() {
        return null;
    }
}
