package idioms;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

// The ways in which real classes write their guards.

class Checks {
    static void state(boolean holds, String message) {
        if (!holds) throw new IllegalStateException(message);
    }
}

class ByHelper {
    private boolean closed;

    void use() { Checks.state(!closed, "closed"); }
    void close() { closed = true; }
}

class ByEnum {
    enum Phase { NEW, RUNNING, DONE }

    private Phase phase = Phase.NEW;

    void start() {
        if (phase != Phase.NEW) throw new IllegalStateException("in phase " + phase);
        phase = Phase.RUNNING;
    }

    void stop() {
        switch (phase) {
            case RUNNING: phase = Phase.DONE; break;
            default: throw new IllegalStateException();
        }
    }
}

class ByBits {
    private int flags;

    void lock() { flags |= 4; }
    void touch() { flags ^= 1; }
    void write() { if ((flags & 4) != 0) throw new IllegalStateException(); }
}

class ByAtomic {
    private final AtomicBoolean used = new AtomicBoolean();

    void use() { if (!used.compareAndSet(false, true)) throw new IllegalStateException(); }
}

class ByLock {
    private Object value;

    void set(Object value) { this.value = value; }
    Object get() { synchronized (this) { return Objects.requireNonNull(value); } }
}

class ByCollection {
    private final List<String> items = new ArrayList<>();

    void put(String item) { items.add(item); }

    String take() {
        if (items.isEmpty()) throw new IllegalStateException();
        return items.remove(0);
    }
}

class ByCount {
    private int count;

    void put() {
        if (count == 10) throw new IllegalStateException();
        count++;
    }
}

class ByTwoFlags {
    private boolean armed;
    private boolean safe = true;

    void arm(boolean on) { armed = on; }
    void release() { safe = false; }
    void shake() { if (armed && !safe) throw new IllegalStateException(); }
}

class OnlyArguments {
    private int size = 3;

    void get(int index) { if (index >= size) throw new IndexOutOfBoundsException(); }
}

class Endless {
    private boolean closed;

    void close() { closed = true; }
    void use() { if (closed) throw new IllegalStateException(); }
    void spin() { while (!closed) { } }
    int dive(int depth) { return dive(depth + 1) + dive(depth + 2); }
}

final class Unmakeable {
    private boolean closed;

    private Unmakeable() { }

    void close() { closed = true; }
    void use() { if (closed) throw new IllegalStateException(); }
}

class Wallet {
    private long balance;
    private int uses;
    private boolean closed;

    void close() { closed = true; }
    void use() {
        if (closed || uses >= 100) throw new IllegalStateException();
        uses++;
    }
    void withdraw(long amount) {
        if (amount > balance) throw new IllegalStateException();
        balance -= amount;
    }
}
