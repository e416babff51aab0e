package dev.heapspec;

import java.util.Objects;

/**
 * One class file.
 *
 * @param origin where it came from, for error messages
 * @param bytes its contents
 */
public record ClassBytes(String origin, byte[] bytes) {
    public ClassBytes {
        Objects.requireNonNull(origin, "origin");
        Objects.requireNonNull(bytes, "bytes");
    }
}
