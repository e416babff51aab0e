package demo;

import java.util.EnumSet;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.logging.Level;
import java.util.logging.Logger;

/** Locks, loggers, random numbers and rarer collections that exist before the call. */
public final class Dispatcher {
    enum Stage { NEW, RUNNING, DONE }

    private static final Logger LOG = Logger.getLogger("dispatcher");

    private Logger audit;
    private Lock lock;
    private Condition ready;
    private ReadWriteLock guard;
    private Random random;
    private PriorityQueue<Integer> urgent;
    private CopyOnWriteArrayList<Integer> listeners;
    private TreeMap<Integer, Integer> byTime;
    private int count;

    void submit() {
        lock.lock();
        try {
            LOG.log(Level.FINE, "submitted");
            audit.info("submitted");
            count++;
            ready.signalAll();
        } finally {
            lock.unlock();
        }
    }

    int read(boolean upgrade) {
        guard.readLock().lock();
        int seen = count;
        (upgrade ? guard.writeLock() : guard.readLock()).unlock();
        return seen;
    }

    int pick() {
        return random.nextInt(3);
    }

    int idVersion() {
        return UUID.randomUUID().version();
    }

    Integer take() {
        return urgent.poll();
    }

    void dropListeners() {
        for (Integer listener : listeners) {
            listeners.remove(listener);
        }
    }

    void expire(int now) {
        byTime.headMap(now).clear();
    }

    List<Stage> stages() {
        return EnumSet.allOf(Stage.class).stream().toList();
    }
}
