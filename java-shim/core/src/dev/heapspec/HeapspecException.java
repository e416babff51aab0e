package dev.heapspec;

/** heapspec could not do what was asked: the request is wrong, the native library is missing, or it failed inside. */
public final class HeapspecException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public HeapspecException(String message) {
        super(message);
    }

    public HeapspecException(String message, Throwable cause) {
        super(message, cause);
    }
}
