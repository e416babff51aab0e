package demo;

import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;

/** No method here throws, and each tempts an analysis to say that it does. */
public class Clients {
    static String label;
    static Slot registered;
    static final int[] FLAGS = {0};
    static final Map<String, Slot> SLOTS = new HashMap<>();

    static {
        FLAGS[0] = 1;
    }

    static class Slot {
        String value;

        @Override
        public String toString() {
            value = "shown";
            return "slot";
        }

        @Override
        public int hashCode() {
            value = "hashed";
            return 1;
        }

        @Override
        public boolean equals(Object other) {
            return this == other;
        }
    }

    static class Labeller {
        static {
            label = "set";
        }

        static void load() { }
    }

    static class Child extends Labeller { }

    public static int setByAnInitialiser() {
        label = null;
        Labeller.load();
        return label == null ? 0 : label.length();
    }

    public static int setByToString() {
        Slot slot = new Slot();
        System.out.println(slot);
        return slot.value.length();
    }

    public static int setByConcatenation() {
        Slot slot = new Slot();
        String shown = "the " + slot;
        return slot.value.length() + shown.length();
    }

    public static int setByBuilder() {
        Slot slot = new Slot();
        new StringBuilder().append(slot);
        return slot.value.length();
    }

    public static int setByFormat() {
        Slot slot = new Slot();
        String.format("%s", slot);
        return slot.value.length();
    }

    public static int setByHashOfList() {
        Slot slot = new Slot();
        List.of(slot).hashCode();
        return slot.value.length();
    }

    public static int setThroughSharedMap() {
        Slot slot = new Slot();
        SLOTS.put("only", slot);
        SLOTS.get("only").value = "set";
        return slot.value.length();
    }

    public static int setThroughUnknownIndex() {
        Slot slot = new Slot();
        Slot[] both = {slot, slot};
        both[(int) (System.nanoTime() & 1)].value = "set";
        return slot.value.length();
    }

    public static int setThroughCopyOfUnknownLength() {
        Slot slot = new Slot();
        Slot[] copy = Arrays.copyOf(new Slot[] {slot}, 1 + (int) (System.nanoTime() & 1));
        copy[0].value = "set";
        return slot.value.length();
    }

    public static int setThroughException() {
        Slot slot = new Slot();
        class Carrier extends RuntimeException {
            private static final long serialVersionUID = 1;
            final transient Slot held = slot;
        }
        try {
            throw new IllegalStateException(new Carrier());
        } catch (IllegalStateException caught) {
            ((Carrier) caught.getCause()).held.value = "set";
        }
        return slot.value.length();
    }

    public static int setByAFuture() {
        Slot slot = new Slot();
        CompletableFuture.runAsync(() -> slot.value = "set").join();
        return slot.value.length();
    }

    public static int setAfterItWasHandedOver() throws InterruptedException {
        Slot slot = new Slot();
        CountDownLatch cleared = new CountDownLatch(1);
        AtomicReference<String> done = new AtomicReference<>();
        new Thread(() -> {
            while (cleared.getCount() > 0) {
                Thread.onSpinWait();
            }
            slot.value = "set";
            done.set("done");
        }).start();
        slot.value = null;
        cleared.countDown();
        while (done.get() == null) {
            continue;
        }
        return slot.value.length();
    }

    public static int setByAStream() {
        Slot slot = new Slot();
        IntStream.range(0, 3).parallel().forEach(i -> slot.value = "set");
        return slot.value.length();
    }

    public static int setLateInALongLoop() {
        Slot slot = new Slot();
        spin(slot);
        return slot.value.length();
    }

    private static void spin(Slot slot) {
        for (int i = 0; i < 1_000_000; i++) {
            if (i == 999_999) {
                slot.value = "set";
            }
        }
    }

    public static int sharedFlagIsSet() throws IOException {
        Reader reader = new StringReader("text");
        if (FLAGS[0] == 0) {
            reader.close();
        }
        return reader.read();
    }

    public static int sumWrapsRound(int n) throws IOException {
        Reader reader = new StringReader("text");
        if (n == Integer.MAX_VALUE && n + 1 > n) {
            reader.close();
        }
        return reader.read();
    }

    public static int squareIsNeverTwo(long n) throws IOException {
        Reader reader = new StringReader("text");
        if (n * n == 2) {
            reader.close();
        }
        return reader.read();
    }

    public static int notANumber(double x) throws IOException {
        Reader reader = new StringReader("text");
        if (x < 0 && x > 0) {
            reader.close();
        }
        return reader.read();
    }

    public static int internedStringsAreOne() throws IOException {
        Reader reader = new StringReader("text");
        if (new String("oak").intern() != "oak" || Integer.valueOf("7") != Integer.valueOf(7)) {
            reader.close();
        }
        return reader.read();
    }

    public static int closeIsAlwaysSkipped() throws IOException {
        Reader reader = new StringReader("text");
        try {
            Class.forName("demo.Absent");
            reader.close();
        } catch (ClassNotFoundException expected) {
            reader.mark(1);
        }
        return reader.read();
    }

    public static int closeIsSkippedByBadFormat() throws IOException {
        Reader reader = new StringReader("text");
        try {
            System.out.printf("%d", "text");
            reader.close();
        } catch (IllegalArgumentException expected) {
            reader.mark(1);
        }
        return reader.read();
    }

    public static int closeIsSkippedByBadIndex() throws IOException {
        Reader reader = new StringReader("text");
        try {
            new StringBuilder().deleteCharAt(0);
            reader.close();
        } catch (IndexOutOfBoundsException expected) {
            reader.mark(1);
        }
        return reader.read();
    }

    public static int closeIsSkippedByBadCopy() throws IOException {
        Reader reader = new StringReader("text");
        try {
            System.arraycopy(new Object[] {1}, 0, new String[1], 0, 1);
            reader.close();
        } catch (ArrayStoreException expected) {
            reader.mark(1);
        }
        return reader.read();
    }

    public static int foundByIdentity() {
        Map<Object, String> names = new IdentityHashMap<>();
        names.put(Thread.State.NEW, "new");
        names.put(String.class, "string");
        return names.get(Thread.State.valueOf("NEW")).length() + names.get("".getClass()).length();
    }

    public static int foundByEqualText(String key) {
        Map<String, String> names = new HashMap<>();
        names.put(key + "!", "oak");
        return names.get(key + "!").length();
    }

    public static String pushedAsOftenAsPopped(int count) {
        Deque<String> pending = new ArrayDeque<>();
        String last = "";
        for (int i = 0; i < Math.min(count, 100); i++) {
            pending.push("one");
        }
        for (int i = 0; i < Math.min(count, 100); i++) {
            last = pending.pop();
        }
        return last;
    }

    public static int setWheneverItIsUsed(List<String> words) {
        String first = null;
        if (!words.isEmpty()) {
            first = "oak";
        }
        return words.size() > 0 ? first.length() : 0;
    }

    public static String copyIsNotEmpty(String text) {
        List<String> parts = new ArrayList<>(Arrays.asList(text.split(",", -1)));
        return parts.iterator().next();
    }
}
