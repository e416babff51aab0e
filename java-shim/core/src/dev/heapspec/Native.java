package dev.heapspec;

import java.nio.charset.StandardCharsets;
import java.util.List;

/** The door to the Rust core. Any number of threads may call it at once. */
public final class Native {
    private Native() {}

    /**
     * Runs one of the core's operations, on a thread of its own with a large stack.
     *
     * @return the answer, as JSON
     * @throws HeapspecException if the operation fails or panics
     */
    public static String call(String operation, String json, List<ClassBytes> classes) {
        NativeLibrary.load();
        byte[][] origins = classes.stream().map(file -> utf8(file.origin())).toArray(byte[][]::new);
        byte[][] contents = classes.stream().map(ClassBytes::bytes).toArray(byte[][]::new);
        return new String(invoke(utf8(operation), utf8(json), origins, contents), StandardCharsets.UTF_8);
    }

    // JNI's own strings are in a modified UTF-8, so text crosses as bytes.
    private static byte[] utf8(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    /** The core asks this while the calling thread waits for it. */
    private static boolean isInterrupted() {
        return Thread.currentThread().isInterrupted();
    }

    private static native byte[] invoke(byte[] operation, byte[] json, byte[][] origins, byte[][] contents);
}
