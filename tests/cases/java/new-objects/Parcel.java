import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

public final class Parcel {
    record Label(int zone) {
    }

    interface Printer {
        Label print(int zone);
    }

    int grams;
    Parcel next;
    final List<String> notes = new ArrayList<>();

    Parcel(int grams) {
        this.grams = grams;
        next = this;
    }

    static Parcel heavy() {
        return new Parcel(9000);
    }

    static Parcel pair() {
        Parcel first = new Parcel(1);
        first.next = new Parcel(-1);
        return first;
    }

    Parcel emptied() {
        Parcel chosen = next == null ? new Parcel(0) : next;
        chosen.grams = 5;
        return chosen;
    }

    void append() {
        next = new Parcel(7);
    }

    static int[] sizes() {
        return new int[] {3, -1};
    }

    static Map<String, Integer> rates() {
        Map<String, Integer> rates = new HashMap<>();
        rates.put("air", -2);
        return rates;
    }

    List<String> noted() {
        notes.add("seen");
        return Collections.unmodifiableList(notes);
    }

    static Label relabel(Label old) {
        return new Label(old.zone());
    }

    static int zoneOf(Printer printer) {
        return printer.print(4).zone();
    }

    int refuse() {
        throw new UnsupportedOperationException();
    }

    int refuseNatively() {
        weigh();
        throw new UnsupportedOperationException();
    }

    private native void weigh();
}
