package demo;

/** A constructor may run after a subclass has stored what it captures. */
abstract class Early {
    Object label;

    Early() {
        label = describe();
    }

    abstract Object describe();

    static Early of(Object text) {
        return new Early() {
            @Override
            Object describe() {
                return text;
            }
        };
    }
}
