import java.util.List;
import java.util.function.IntConsumer;

/** Each comment of the form {@code //=} is part of the next method's spec, and each {@code //!} is not. */
class Examples {
    static int total;

    Examples link;
    Examples other;
    int value;
    final int fixed = Integer.getInteger("fixed", 0);
    List<String> names;

    //= result = (b = a => 0 else b.value)
    //= value' = value ++ a->0
    static int aliases(Examples a, Examples b) {
        a.value = 0;
        return b.value;
    }

    //= value' = value ++ (this.link.*link - null)->d
    void fill(int d) {
        for (Examples at = link; at != null; at = at.link) {
            at.value = d;
        }
    }

    //= exact
    //= link' = link ++ (this.other.*link - null)->null
    void unlinkAll() {
        for (Examples at = other; at != null;) {
            Examples ahead = at.link;
            at.link = null;
            at = ahead;
        }
    }

    //= exact
    //= { x_: this.*link | x_ != null and d != x_.value }
    Examples find(int d) {
        Examples at = this;
        while (at != null && at.value != d) {
            at = at.link;
        }
        return at;
    }

    //= value - this.*link->univ in value'
    //= value' in value + this.*link->0
    void clearSome() {
        for (Examples at = this; at != null; at = at.link) {
            if (at.other == null) {
                at.value = 0;
            }
        }
    }

    //= .*(link + other)
    //= is recursive
    Examples descend(int d) {
        return d == 0 ? this : (d > value ? link : other).descend(d - 1);
    }

    //= result = this.value
    //! modifies["
    int restores() {
        int saved = total;
        total = 5;
        int seen = value;
        total = saved;
        return seen;
    }

    //= result = plus[mul[2, x], 1]
    static int linear(int x) {
        return 3 * (x + 1) - x - 2;
    }

    //= exact
    //= x < 0
    //= throws[thrown, IllegalArgumentException]
    //! some
    void guarded(int x) {
        if (x < 0) {
            throw new IllegalArgumentException("negative: " + x);
        }
        value = x;
    }

    //= result = (this.link = null => -1 else this.link.value)
    //! thrown
    int catches() {
        try {
            return link.value;
        } catch (NullPointerException e) {
            return -1;
        }
    }

    //= frame
    //= may call IntConsumer.accept[callback, this.value]
    //= result = this.fixed
    //= modifies[nonFinal]
    int callsBack(IntConsumer callback) {
        callback.accept(value);
        return fixed;
    }

    static void twice(IntConsumer callback) {
        callback.accept(1);
        callback.accept(2);
    }

    //= exact
    //= value' = value ++ this->plus[this.value, 3]
    void inContext() {
        twice(x -> value += x);
    }

    //= assumes that these keep their contracts: Collection.add
    //= value' = value ++ this->plus[this.value, 1]
    //= modifies["value" + collections]
    void adds(String name) {
        names.add(name);
        value++;
    }

    //= exact
    //= assumes that these keep their contracts: Collection.size
    int counts() {
        return names.size();
    }

    //= exact
    //= modifies[none]
    String describes() {
        return new StringBuilder().append(value).append('!').toString();
    }

    //! ArrayIndexOutOfBoundsException
    static int sums(int[] numbers) {
        int sum = 0;
        for (int number : numbers) {
            sum += number;
        }
        return sum;
    }

    //= exact
    //= range[0, numbers.length]
    static int[] copies(int[] numbers) {
        return numbers.clone();
    }

    static native void unseen();

    //= opaque
    //= Examples#unseen() is native
    void callsNative() {
        unseen();
    }
}
