package demo;

import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.ByteArrayOutputStream;
import java.io.FileReader;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Reader;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.EnumMap;
import java.util.Formatter;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.Optional;
import java.util.Scanner;
import java.util.Set;
import java.util.StringTokenizer;
import java.util.Timer;
import java.util.TimerTask;
import java.util.TreeSet;
import java.util.concurrent.locks.ReentrantLock;
import java.util.logging.Logger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipFile;

public class Clients {
    private static final Logger LOG = Logger.getLogger("demo");

    public enum Mode { KEEP, DROP }

    record Order(String item, int count) { }

    public static void recordsRemovedInLoop() {
        Set<Order> orders = new HashSet<>(List.of(new Order("oak", 0), new Order("elm", 0), new Order("fir", 0)));
        for (Order order : orders) {
            if (order.count() == 0) {
                orders.remove(order);
            }
        }
    }

    public static void loggingOnTheWay(String who) {
        List<String> names = new ArrayList<>(Arrays.asList("oak", "elm", "fir"));
        LOG.info(String.format("%s starts with %d", who, names.size()));
        for (String name : names) {
            System.out.println(who + " sees " + name + " in " + names);
            LOG.fine(name);
            names.remove(name);
        }
    }

    public static void wordsOfALine() {
        List<String> words = new ArrayList<>();
        Collections.addAll(words, "a b c d".split(" "));
        for (String word : words) {
            if (word.toUpperCase().startsWith("A")) {
                words.remove(word);
            }
        }
    }

    public static void keysFromABuilder() {
        Map<String, Integer> counts = new HashMap<>();
        for (int i = 0; i < 3; i++) {
            counts.put(new StringBuilder("key").append(i).toString(), i);
        }
        for (String key : counts.keySet()) {
            counts.remove(key);
        }
    }

    public static void longList() {
        List<Integer> numbers = new ArrayList<>();
        for (int i = 0; i < 1000; i++) {
            numbers.add(i);
        }
        for (Integer number : numbers) {
            if (number == 700) {
                numbers.remove(number);
            }
        }
    }

    public static void collectedFromAStream() {
        List<Integer> numbers = IntStream.range(0, 5).boxed().collect(Collectors.toList());
        for (Integer number : numbers) {
            numbers.add(number);
        }
    }

    public static void accessOrderChangedByGet() {
        Map<String, Integer> recent = new LinkedHashMap<>(16, 0.75f, true);
        recent.put("oak", 1);
        recent.put("elm", 2);
        for (String name : recent.keySet()) {
            recent.get(name);
        }
    }

    public static void computeInsideCompute() {
        Map<Integer, Integer> memo = new HashMap<>();
        memo.computeIfAbsent(2, key -> memo.computeIfAbsent(1, inner -> 1));
    }

    public static void setAfterAdd() {
        ListIterator<String> cursor = new ArrayList<>(List.of("oak")).listIterator();
        cursor.next();
        cursor.add("elm");
        cursor.set("fir");
    }

    public static void addToFixedList() {
        Arrays.asList("oak", "elm").add("fir");
    }

    public static void addToUnmodifiableList() {
        List<String> names = List.of("oak", "elm");
        names.add("fir");
    }

    public static String firstOfEmptySet() {
        return new TreeSet<String>().first();
    }

    public static String tokenTooMany() {
        StringTokenizer tokens = new StringTokenizer("one");
        tokens.nextToken();
        return tokens.nextToken();
    }

    public static String emptyOptional(boolean known) {
        Optional<String> name = known ? Optional.of("oak") : Optional.empty();
        return name.get();
    }

    public static String optionalAfterTest(boolean known) {
        Optional<String> name = known ? Optional.of("oak") : Optional.empty();
        return name.isPresent() ? name.get() : "";
    }

    public static int bufferNotFlipped() {
        ByteBuffer buffer = ByteBuffer.allocate(1);
        buffer.put((byte) 1);
        return buffer.get();
    }

    public static void unlockTwice() {
        ReentrantLock lock = new ReentrantLock();
        lock.lock();
        lock.unlock();
        lock.unlock();
    }

    public static void lockAndUnlock() {
        ReentrantLock lock = new ReentrantLock();
        lock.lock();
        try {
            lock.lock();
            lock.unlock();
        } finally {
            lock.unlock();
        }
    }

    public static void scheduleAfterCancel(TimerTask task) {
        Timer timer = new Timer();
        timer.cancel();
        timer.schedule(task, 10);
    }

    public static void formatterAfterClose() {
        Formatter formatter = new Formatter(new StringBuilder());
        formatter.close();
        formatter.format("late");
    }

    public static void bufferedWriterAfterClose() throws IOException {
        Writer writer = new BufferedWriter(new StringWriter());
        writer.write("early");
        writer.close();
        writer.write("late");
    }

    public static void encoderAfterClose() throws IOException {
        Writer writer = new OutputStreamWriter(new ByteArrayOutputStream());
        writer.close();
        writer.write("late");
    }

    public static String fileAfterClose(String path) throws IOException {
        BufferedReader lines = new BufferedReader(new FileReader(path));
        lines.readLine();
        lines.close();
        return lines.readLine();
    }

    public static String fileFromFactoryAfterClose(Path path) throws IOException {
        BufferedReader lines = Files.newBufferedReader(path);
        try (lines) {
            lines.readLine();
        }
        return lines.readLine();
    }

    public static int zipFileAfterClose(String path) throws IOException {
        ZipFile zip = new ZipFile(path);
        zip.close();
        return zip.size();
    }

    public static int consoleAfterClose() {
        Scanner scanner = new Scanner(System.in);
        int first = scanner.nextInt();
        scanner.close();
        return first + scanner.nextInt();
    }

    public static String lineAfterWords() {
        Scanner scanner = new Scanner("one two\nthree");
        scanner.next();
        scanner.close();
        return scanner.nextLine();
    }

    public static String groupAfterFailedMatch() {
        Matcher matcher = Pattern.compile("b+").matcher("none");
        matcher.find();
        return matcher.group();
    }

    public static String groupAfterMatch() {
        Matcher matcher = Pattern.compile("(b+)").matcher("abba");
        matcher.find();
        return matcher.group(1);
    }

    public static int streamBranches() {
        IntStream numbers = IntStream.of(1, 2, 3);
        IntStream doubled = numbers.map(number -> number * 2);
        return doubled.sum() + numbers.sum();
    }

    public static long filteredStreamTwice() {
        Stream<String> words = List.of("oak", "elm").stream().filter(word -> !word.isEmpty());
        words.forEach(System.out::println);
        return words.count();
    }

    public static int closedForOneMode(Mode mode) throws IOException {
        Reader reader = new StringReader("text");
        switch (mode) {
            case DROP -> reader.close();
            case KEEP -> reader.mark(1);
        }
        return reader.read();
    }

    public static int closedForOneConstant(Mode mode) throws IOException {
        Reader reader = new StringReader("text");
        if (mode == Mode.DROP) {
            reader.close();
        }
        return reader.read();
    }

    public static int closedForOneWord(String command) throws IOException {
        Reader reader = new StringReader("text");
        if (command.equals("close")) {
            reader.close();
        }
        return reader.read();
    }

    public static String poppedForEmptyText(String text) {
        Deque<String> pending = new ArrayDeque<>();
        if (!text.isEmpty()) {
            pending.push(text);
        }
        return pending.pop();
    }

    public static int closedInTheFifthRound(int rounds) throws IOException {
        Reader reader = new StringReader("text");
        int sum = 0;
        for (int i = 0; i < rounds; i++) {
            sum += reader.read();
            if (i == 4) {
                reader.close();
            }
        }
        return sum;
    }

    public static int closedInFinally() throws IOException {
        Reader reader = new StringReader("text");
        try {
            reader.mark(-1);
        } catch (IllegalArgumentException refused) {
            reader.close();
        }
        return reader.read();
    }

    public static int missingKey() {
        Map<Mode, Integer> counts = new EnumMap<>(Mode.class);
        counts.put(Mode.KEEP, 1);
        return counts.get(Mode.DROP);
    }

    public static int polledFromEmptyQueue() {
        return new ArrayDeque<String>().poll().length();
    }

    public static int nullPassedDown() {
        return lengthOf(null);
    }

    public static int elementNeverSet() {
        String[] names = new String[2];
        names[0] = "oak";
        return names[1].length();
    }

    private static int lengthOf(String text) {
        return text.length();
    }
}
