package demo;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;

public class Depot {
    static class Crate { int weight; Crate below; }

    static class Ledger {
        void note(int weight) { }
    }

    private Crate top;
    private int count;

    void stack(int weight) {
        Crate crate = new Crate();
        crate.weight = weight;
        crate.below = top;
        top = crate;
        count++;
    }

    int unstack() {
        if (top == null) throw new NoSuchElementException();
        int weight = top.weight;
        top = top.below;
        return weight;
    }

    static int half(int total) {
        int half = total / 2;
        assert half + half == total;
        return half;
    }

    static void book(Ledger ledger, int weight) {
        ledger.note(weight);
    }

    static int heaviest(int[] weights) {
        int most = weights[0];
        for (int weight : weights) most = Math.max(most, weight);
        return most;
    }

    static int weightOfNothing() {
        Crate crate = null;
        return crate.weight;
    }

    static void dropFirst() {
        List<String> labels = new ArrayList<>();
        labels.add("fragile");
        Iterator<String> each = labels.iterator();
        each.remove();
    }

    public static void main(String[] arguments) {
        Depot depot = new Depot();
        depot.stack(3);
        depot.stack(4);
        depot.unstack();
        heaviest(new int[] {1, 2});
    }
}
