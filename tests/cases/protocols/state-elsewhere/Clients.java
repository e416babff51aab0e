package demo;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

public class Clients {
    private static final Pattern DIGITS = Pattern.compile("[0-9]+");
    private static final List<String> REGISTRY = new ArrayList<>();
    private static final String[] CURRENT = {null};

    static final class Lease {
        private final AtomicBoolean ended = new AtomicBoolean();

        void end() {
            if (!ended.compareAndSet(false, true)) {
                throw new IllegalStateException("ended twice");
            }
        }
    }

    static final class Job {
        enum Phase { NEW, RUNNING, DONE }

        private Phase phase = Phase.NEW;

        void start() {
            expect(phase == Phase.NEW);
            phase = Phase.RUNNING;
        }

        void finish() {
            switch (phase) {
                case RUNNING:
                    phase = Phase.DONE;
                    return;
                default:
                    throw new IllegalStateException("the job is " + phase);
            }
        }

        private static void expect(boolean condition) {
            if (!condition) {
                throw new IllegalStateException();
            }
        }
    }

    static final class Holder {
        String value;
    }

    public static void atomicFlag() {
        Lease lease = new Lease();
        lease.end();
        lease.end();
    }

    public static void enumStateThroughCheck() {
        Job job = new Job();
        job.start();
        job.start();
    }

    public static void enumStateThroughSwitch() {
        new Job().finish();
    }

    public static void enumStatesInOrder() {
        Job job = new Job();
        job.start();
        job.finish();
    }

    public static int bufferSwappedAtomically() throws IOException {
        InputStream input = new BufferedInputStream(new ByteArrayInputStream(new byte[] {1, 2}));
        input.close();
        return input.read();
    }

    public static String sharedPattern(String text) {
        Matcher matcher = DIGITS.matcher(text);
        return matcher.group();
    }

    public static String sharedPatternAfterFind(String text) {
        Matcher matcher = DIGITS.matcher(text);
        return matcher.find() ? matcher.group() : null;
    }

    public static long streamOfParameter(List<String> words) {
        Stream<String> stream = words.stream();
        List<String> all = stream.collect(Collectors.toList());
        return all.size() + stream.count();
    }

    public static void changedInsideForEach() {
        List<String> names = new ArrayList<>(List.of("oak", "elm"));
        names.forEach(name -> names.add(name));
    }

    public static int subListAfterChange() {
        List<Integer> numbers = new ArrayList<>(List.of(1, 2, 3));
        List<Integer> front = numbers.subList(0, 2);
        numbers.add(4);
        return front.size();
    }

    public static int numbersFromTheCaller(int a, int b) {
        Queue<Integer> queue = new PriorityQueue<>();
        queue.add(a);
        queue.add(b);
        Iterator<Integer> each = queue.iterator();
        if (a * 3 == b + 1000) {
            queue.add(a + b);
        }
        return each.next();
    }

    public static String sharedListMayBeFilled() {
        return REGISTRY.iterator().next();
    }

    public static int sharedArrayMayBeFilled() {
        return CURRENT[0].length();
    }

    public static int filledByAnotherThread() throws InterruptedException {
        Holder holder = new Holder();
        Thread worker = new Thread(() -> holder.value = "set");
        worker.start();
        worker.join();
        return holder.value.length();
    }

    public static int filledByExecutor(ExecutorService executor) throws Exception {
        Holder holder = new Holder();
        executor.submit(() -> holder.value = "set").get();
        return holder.value.length();
    }

    public static int filledByReflection() throws ReflectiveOperationException {
        Holder holder = new Holder();
        Field field = Holder.class.getDeclaredField("value");
        field.set(holder, "set");
        return holder.value.length();
    }
}
