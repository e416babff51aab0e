import java.util.Optional;

public final class Tally {
    int shown;

    @Override
    public String toString() {
        return "shown " + ++shown;
    }

    void print(int[] rows) {
        if (rows.length > 20) {
            System.out.println(this);
        }
    }

    String format(int[] rows) {
        return rows.length > 20 ? String.format("%s", this) : "";
    }

    String wrap(int[] rows) {
        return rows.length > 20 ? String.valueOf(Optional.of(this)) : "";
    }
}
