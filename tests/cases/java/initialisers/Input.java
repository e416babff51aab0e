package demo;

/** Free inputs, described in input.heapspec. */
final class Input {
    private Input() {}

    static native int anyInt();
}
