import java.util.Deque;
import java.util.Queue;

public final class Inbox {
    private Inbox() {
    }

    static boolean hasNext(Queue<String> waiting) {
        return waiting.peek() != null;
    }

    static boolean accepts(Deque<String> waiting) {
        try {
            waiting.push(null);
            return true;
        } catch (NullPointerException refused) {
            return false;
        }
    }
}
