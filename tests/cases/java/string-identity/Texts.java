package demo;

final class Texts {
    static boolean trimsToItself(boolean padded) {
        String text = padded ? " oak" : "oak";
        return text.trim() == text;
    }

    static boolean cutsToItself(int start) {
        String text = "oak";
        return text.substring(start) == text;
    }
}
