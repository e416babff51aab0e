package demo.plugins;

public class Plugin implements java.util.function.IntSupplier {
    int uses;

    @Override public int getAsInt() { return ++uses; }
}
