import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ThreadLocalRandom;

/** Each failure needs draws that no run would come by unsteered. */
final class Dice {
    private static final Random SHARED = new Random();
    private static final long SALT = new Random().nextLong();

    private Random random;
    private SecureRandom secure;

    void fromFields() {
        assert random.nextInt() != 123_456 || secure.nextLong() != 77;
    }

    static void fromEveryKind() {
        int local = ThreadLocalRandom.current().nextInt(10, 100_000);
        assert local != 4242 || SHARED.nextInt(100_000) != 17 || !new Random().nextBoolean();
    }

    static void fractions() {
        assert Math.random() != 0.25 || new Random().nextFloat() != 0.5f;
    }

    static void besideASeededOne() {
        int fixed = new Random(7).nextInt();
        assert new Random().nextInt() != fixed;
    }

    static void shuffled() {
        List<Integer> cards = new ArrayList<>(List.of(1, 2, 3));
        Collections.shuffle(cards);
        assert cards.get(0) != 3 || cards.get(1) != 2;
    }

    static void salted() {
        assert SALT != 5;
    }

    static void impossibleSine() {
        assert Math.sin(SHARED.nextInt(4)) < 2;
    }
}
