package demo;

/** Free inputs, described in input.heapspec. */
final class Input {
    private Input() {}

    static native void assume(boolean condition);

    static native boolean anyBoolean();

    static native int anyInt();

    static native char anyChar();

    static native double anyDouble();

    static native String anyString();
}
