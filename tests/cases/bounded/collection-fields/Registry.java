package demo;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.Stack;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Collections of many kinds that exist before the call. */
public final class Registry {
    enum Flag { OPEN, FULL }

    record Seat(int row, int number) {}

    private List<Integer> scores;
    private Deque<String> waiting;
    private Stack<Integer> undo;
    private Set<Seat> taken;
    private EnumSet<Flag> flags;
    private TreeMap<Integer, String> byRank;
    private LinkedHashMap<String, Integer> visits;
    private ConcurrentHashMap<String, Integer> sessions;
    private PriorityQueue<Integer> deadlines;
    private AtomicInteger issued;

    void dropZeros() {
        scores.removeIf(score -> score == 0);
    }

    void dropZerosByIndex() {
        for (int i = 0; i < scores.size(); i++) {
            if (scores.get(i) == 0) {
                scores.remove(i); // bug: the next one is skipped
            }
        }
    }

    void dropZerosInLoop() {
        for (Integer score : scores) {
            if (score == 0) {
                scores.remove(score); // bug: the list is being iterated
            }
        }
    }

    List<Integer> snapshot() {
        return Collections.unmodifiableList(new ArrayList<>(scores));
    }

    Set<Integer> ranks() {
        return byRank.keySet();
    }

    int distinctScores() {
        return new HashSet<>(scores).size();
    }

    Optional<String> next() {
        return Optional.ofNullable(waiting.poll());
    }

    int undo() {
        return undo.pop();
    }

    boolean book(Seat seat) {
        return taken.add(seat);
    }

    void close() {
        flags.remove(Flag.OPEN);
    }

    int best() {
        return byRank.firstKey();
    }

    void visit(String name) {
        visits.merge(name, 1, Integer::sum);
    }

    void expire(String name) {
        sessions.remove(name);
    }

    int sessionCount() {
        int count = 0;
        for (Map.Entry<String, Integer> entry : sessions.entrySet()) {
            count++;
        }
        return count;
    }

    Integer soonest() {
        return deadlines.peek();
    }

    int issue() {
        return issued.incrementAndGet();
    }
}
