package dev.heapspec;

import java.util.List;
import java.util.Map;

/** The Java API. */
public final class Heapspec {
    private Heapspec() {}

    /**
     * Analyses classes in this process.
     *
     * @param request what to do, such as {@code Map.of("infer", true)}; {@code docs/install.md} lists the keys
     * @throws HeapspecException if the request is wrong, the core or the machine fails, or this thread is interrupted
     */
    public static Response run(Map<String, ?> request, List<ClassBytes> classes) {
        return Response.parse(Native.call("run", Json.write(request), classes));
    }
}
