package demo;

import java.util.Optional;

/** Objects that come from outside, and may be of more kinds than their type shows. */
final class Free {
    enum Colour { RED, GREEN }

    record Lamp(Colour colour) {}

    static final class Source {
        private Source() {}

        static native Colour colour();

        static native Lamp lamp();

        static native Object object();

        static native <T> T any();

        static native String text();

        static native double real();
    }

    private static final StringBuilder LOG = new StringBuilder();

    private Free() {}

    static void constant() {
        assert Source.colour() != Colour.GREEN;
    }

    static void constantInside() {
        Lamp lamp = Source.lamp();
        assert lamp == null || lamp.colour() == null;
    }

    static void someConstant() {
        Colour colour = Source.colour();
        assert colour == null || colour == Colour.RED || colour == Colour.GREEN;
    }

    static void constantGiven(Colour colour) {
        assert colour == null;
    }

    static void string() {
        assert !(Source.object() instanceof String);
    }

    static void number() {
        Object number = Source.any();
        assert !(number instanceof Integer integer) || integer != 3;
    }

    static void literal() {
        assert Source.text() != "yes";
    }

    static void copyOfLiteral() {
        String text = Source.text();
        assert !"yes".equals(text) || text == "yes";
    }

    static void signOfNan() {
        double real = Source.real();
        assert real != 0 || Math.copySign(1.0, real / real) > 0;
    }

    static boolean isText(Class<?> type) {
        return type == String.class;
    }

    static boolean isHalf(Object value) {
        return value instanceof Number number && number.doubleValue() == 0.5;
    }

    static boolean isEmptyOrPresent(Optional<String> option) {
        return option.isPresent() || option == Optional.<String>empty();
    }

    static boolean isEmpty(Optional<String> option) {
        return option == Optional.<String>empty();
    }

    static boolean isConstant(Object value) {
        return value instanceof Enum;
    }

    static boolean isThird(Enum<?> constant) {
        return constant != null && constant.ordinal() == 2;
    }

    static boolean isPlaced(Enum<?> constant) {
        return constant == null || constant.ordinal() >= 0;
    }

    static void log() {
        LOG.append('x');
    }

    static int logged() {
        return LOG.length();
    }
}
