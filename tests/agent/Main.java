package demo;

import java.nio.file.*;
import java.util.*;
import java.util.function.IntSupplier;

public class Main {
    public static void main(String[] arguments) throws Exception {
        Stack stack = new Stack();
        for (int i = 0; i < 300; i++) stack.push(i);
        System.out.println(stack.pop() + " " + stack.pop() + " " + new Wide(1L << 40, 0.5).scaled(2f, 'a', true));
        try {
            new Stack().pop();
        } catch (NoSuchElementException e) {
            e.printStackTrace();
        }
        try {
            new Wide(-1);
        } catch (IllegalArgumentException | NullPointerException e) {
            System.out.println(e);
        }
        try {
            stack.descend(0);
        } catch (StackOverflowError e) {
            System.out.println("overflowed");
        }
        System.out.println(Ledger.hammer() + " " + Meter.reading(new Meter()) + " " + Huge.run(1));
        for (String hidden : List.of("org.objectweb.asm.ClassReader", "dev.heapspec.Native", "dev.heapspec.heap.Memory")) {
            System.out.println(hidden + " " + ClassLoader.getSystemResource(hidden.replace('.', '/') + ".class"));
        }
        System.out.println(String.class.getDeclaredField("value").trySetAccessible());
        System.out.println(new Isolated().define(Files.readAllBytes(Path.of(arguments[0]))).getAsInt());
        if (arguments.length > 1) misbehave(stack);
        System.setErr(null);
        System.exit(3);
    }

    static void misbehave(Stack stack) {
        stack.push(-1); // breaks requires
        stack.dropBottom();
        Meter.reading(null);
        try {
            new Stack().dropBottom();
        } catch (NullPointerException expected) {
            return;
        }
    }

    /** Sees nothing but the JDK, and does not name what it defines. */
    static class Isolated extends ClassLoader {
        Isolated() { super(null); }

        IntSupplier define(byte[] bytes) throws Exception {
            return (IntSupplier) defineClass(null, bytes, 0, bytes.length).getConstructor().newInstance();
        }
    }
}

class Stack {
    static class Node { Node next; int data; }

    Node top;
    int size;
    final List<Integer> popped = new ArrayList<>();

    void push(int data) {
        Node node = new Node();
        node.data = data;
        node.next = top;
        top = node;
        size++;
    }

    int pop() {
        if (top == null) throw new NoSuchElementException();
        int data = top.data;
        top = top.next;
        size--;
        popped.add(data);
        return data;
    }

    void dropBottom() {
        Node node = top;
        while (node.next.next != null) node = node.next;
        node.next = null;
        if (size < 200) size--;
    }

    private int descend0(int depth) { return descend0(depth + 1) + 1; }

    int descend(int depth) { return descend0(depth); }
}

class Wide {
    final long whole;
    double part;

    Wide(int sign) { this(sign < 0 ? sign : new Wide(0, 0).whole, 0); }

    Wide(long whole, double part) {
        if (whole < 0) throw new IllegalArgumentException("negative");
        this.whole = whole;
        this.part = part;
    }

    double scaled(float by, char unit, boolean exact) {
        do {
            part += unit;
        } while (part < 200);
        try {
            return exact ? whole * by + part : 0;
        } finally {
            part = 0;
        }
    }
}

/** Its invariant is broken only under its lock, which no probe holds. */
class Ledger {
    private final Object lock = new Object();
    int debit;
    int credit;

    void post() {
        synchronized (lock) {
            debit++;
            Thread.yield();
            credit++;
        }
    }

    static int hammer() throws InterruptedException {
        Ledger ledger = new Ledger();
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 8; i++) threads.add(new Thread(() -> { for (int n = 0; n < 200; n++) ledger.post(); }));
        threads.forEach(Thread::start);
        for (Thread thread : threads) thread.join();
        return ledger.credit;
    }
}

class Meter {
    static int faults;
    int level;

    void set(int value) { level = value; }

    static int reading(Meter meter) {
        if (meter == null) return faults++;
        meter.set(4);
        return meter.level;
    }
}
