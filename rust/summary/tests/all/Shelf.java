import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;

/** The comments are as in {@code Examples}. */
class Shelf {
    final List<Object> books = new ArrayList<>();
    final Deque<Object> returned = new ArrayDeque<>();
    final Set<Object> lent = noKeys();
    final Map<Object, Object> readers = new HashMap<>();
    final Map<Object, Object> sorted = new TreeMap<>();
    final AtomicInteger visits = new AtomicInteger();
    final List<Object> given;
    List<Object> replaced = new ArrayList<>();

    Shelf(List<Object> others) {
        given = others == null ? new ArrayList<>() : others;
    }

    static Set<Object> noKeys() {
        return new HashSet<>();
    }

    //= exact
    //= assumes the models of: ArrayList
    //= books (ArrayList)
    void shelve(Object book) {
        books.add(book);
    }

    //= exact
    //= IndexOutOfBoundsException
    Object at(int place) {
        return books.get(place);
    }

    //= exact
    Object next() {
        return returned.poll();
    }

    //= bounded
    boolean lend(Object book) {
        return lent.add(book);
    }

    //= bounded
    Object record(Object book, Object reader) {
        return readers.put(book, reader);
    }

    //= bounded
    Object last() {
        Object last = null;
        for (Object book : books) {
            last = book;
        }
        return last;
    }

    //= exact
    static List<Object> pair(Object a, Object b) {
        List<Object> pair = new ArrayList<>();
        pair.add(a);
        pair.add(b);
        return pair;
    }

    //! collections
    List<Object> copy() {
        return new ArrayList<>(books);
    }

    //= exact
    int visit() {
        return visits.incrementAndGet();
    }

    //= modifies[collections]
    void intoUnknownClass(Object book) {
        given.add(book);
    }

    //= modifies[collections]
    void intoReplaceable(Object book) {
        replaced.add(book);
    }

    //= modifies[collections]
    void throughView() {
        books.subList(0, 1).clear();
    }

    //= modifies[collections]
    void intoTree(Object book) {
        sorted.put(book, book);
    }

    //= modifies[collections]
    void lendNoisy(Noisy book) {
        lent.add(book);
    }

    class Noisy {
        @Override
        public int hashCode() {
            books.clear();
            return 0;
        }
    }
}
