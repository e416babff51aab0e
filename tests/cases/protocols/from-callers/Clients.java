package demo;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.io.Writer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Scanner;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

public class Clients {
    private final List<String> names = new ArrayList<>();
    private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
    private final Map<String, Integer> ages = new HashMap<>();
    private final Set<String> seen = ConcurrentHashMap.newKeySet();
    private BufferedReader lines;
    private boolean verbose;
    private String title;

    public Clients(BufferedReader lines, boolean verbose) {
        this.lines = lines;
        this.verbose = verbose;
    }

    public static int readerAfterClose(Reader reader) throws IOException {
        reader.close();
        return reader.read();
    }

    public static int inputAfterClose(InputStream input) throws IOException {
        input.close();
        return input.read();
    }

    public static void writerAfterClose(Writer writer) throws IOException {
        writer.close();
        writer.write("late");
    }

    public static int otherReaderAfterClose(Reader spent, Reader kept) throws IOException {
        spent.close();
        return kept.read();
    }

    public static String scannerAfterClose(Scanner scanner) {
        scanner.close();
        return scanner.next();
    }

    public String fieldAfterClose() throws IOException {
        lines.close();
        System.out.println("closed");
        return lines.readLine();
    }

    public String fieldReplacedAfterClose(String text) throws IOException {
        lines.close();
        lines = new BufferedReader(new StringReader(text));
        return lines.readLine();
    }

    public static void removeFromParameter(List<String> words) {
        for (String word : words) {
            if (word.isEmpty()) {
                words.remove(word);
            }
        }
    }

    public static void removeFromParameterAndStop(List<String> words) {
        for (String word : words) {
            if (word.isEmpty()) {
                words.remove(word);
                return;
            }
        }
    }

    public static void removeFromParameterThroughIterator(List<String> words) {
        for (Iterator<String> each = words.iterator(); each.hasNext(); ) {
            if (each.next().isEmpty()) {
                each.remove();
            }
        }
    }

    public static void removeFromSetParameter(Set<String> words) {
        for (String word : words) {
            if (word.startsWith("#")) {
                words.remove(word);
            }
        }
    }

    public static void removeFromMapParameter(Map<String, Integer> counts) {
        for (Map.Entry<String, Integer> entry : counts.entrySet()) {
            if (entry.getValue() == 0) {
                counts.remove(entry.getKey());
            }
        }
    }

    public static void replaceInMapParameter(Map<String, Integer> counts) {
        for (String word : counts.keySet()) {
            counts.put(word, 0);
        }
    }

    public static void removeTwice(Iterator<String> each) {
        each.next();
        each.remove();
        each.remove();
    }

    public static long streamTwice(Stream<String> words) {
        words.forEach(System.out::println);
        return words.count();
    }

    public void growField() {
        for (String name : names) {
            register(name + "!");
        }
    }

    public void pruneField(int limit) {
        for (String name : ages.keySet()) {
            if (ages.get(name) > limit) {
                ages.remove(name);
            }
        }
    }

    public void drainCopyOnWriteField() {
        for (Runnable listener : listeners) {
            listeners.remove(listener);
        }
    }

    public void drainConcurrentField() {
        for (String word : seen) {
            seen.remove(word);
        }
    }

    public int closedUnderUnknownFlag() throws IOException {
        Reader reader = new StringReader("text");
        if (verbose) {
            reader.close();
        }
        return reader.read();
    }

    public int closedWhateverTheFlag(String text) throws IOException {
        Reader reader = new StringReader(text);
        reader.close();
        if (verbose) {
            System.out.println("reading " + text);
        }
        return reader.read();
    }

    public static void copyOfParameterChangedInLoop(List<String> words) {
        List<String> copy = new ArrayList<>(words);
        for (String word : copy) {
            copy.remove(word);
        }
    }

    public int clearedThenUsed() {
        title = null;
        return title.length();
    }

    public static boolean testedTheWrongWay(String text) {
        return text == null && text.isEmpty();
    }

    private void register(String name) {
        names.add(name);
    }
}
