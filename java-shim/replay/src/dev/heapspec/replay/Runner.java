package dev.heapspec.replay;

import dev.heapspec.heap.Wire;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOError;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/**
 * Runs scripts one after another, and writes a file for each. It halts as soon as one may have spoiled
 * the JVM for the next; its caller then starts another JVM for the rest.
 */
public final class Runner {
    private static final int RAN = 0;
    private static final int NOT_BUILT = 1;
    private static final int TIMED_OUT = 2;
    private static final int DEPARTED = 3;
    /** The exit status when the machine keeps this class from doing its own part. */
    private static final int FAILED = 113;
    private static final long STACK_BYTES = 64L << 20;

    private Runner() {}

    /** The arguments are the folder to work in, the first script to run, and the limit for each in milliseconds. */
    public static void main(String[] arguments) {
        PrintStream log = System.err;
        int status = FAILED;
        try {
            leaveStandardStreams();
            runAll(Path.of(arguments[0]), Integer.parseInt(arguments[1]), Long.parseLong(arguments[2]));
            status = 0;
        } catch (IOException | InterruptedException | RuntimeException | Error e) {
            log.println(e);
        } finally {
            // Not exit: that would wait for the program's shutdown hooks.
            Runtime.getRuntime().halt(status);
        }
    }

    /** The program gets empty ones. The real input closes when heapspec ends, however it does, and this JVM follows. */
    private static void leaveStandardStreams() {
        InputStream lifeline = System.in;
        System.setIn(InputStream.nullInputStream());
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        System.setErr(System.out);
        ThreadGroup outOfSight = Thread.currentThread().getThreadGroup().getParent();
        new Thread(outOfSight, () -> {
            try {
                lifeline.read();
            } catch (IOException e) {
                Runtime.getRuntime().halt(FAILED);
            }
            Runtime.getRuntime().halt(FAILED);
        }, "lifeline").start();
    }

    private static void runAll(Path folder, int first, long limit) throws IOException, InterruptedException {
        try (DataInputStream in = new DataInputStream(
                new BufferedInputStream(Files.newInputStream(folder.resolve("batch"))))) {
            ClassLoader program = readProgram(in);
            int count = in.readInt();
            boolean clean = true;
            for (int index = 0; index < count && clean; index++) {
                boolean spoils = in.readBoolean();
                byte[] script = in.readNBytes(in.readInt());
                if (index >= first) {
                    Files.createFile(folder.resolve(index + ".started"));
                    int threads = Thread.activeCount();
                    Path partial = Files.write(folder.resolve("partial"), run(script, program, limit));
                    Files.move(partial, folder.resolve(index + ".result"), StandardCopyOption.ATOMIC_MOVE);
                    clean = !spoils && Thread.activeCount() <= threads;
                }
            }
        }
    }

    private static byte[] run(byte[] script, ClassLoader program, long limit) throws InterruptedException {
        FutureTask<byte[]> task = new FutureTask<>(() -> {
            Answers answers = new Answers(program);
            Scene.Run run;
            String doubt;
            try (Chance chance = new Chance(answers.scene)) {
                run = new Script(script, answers, chance).perform();
                doubt = chance.doubt();
            }
            requireResources(run.thrown());
            if (answers.departure() != null) {
                return new Wire().number(DEPARTED).text(answers.departure()).toBytes();
            }
            Wire wire = new Wire().number(RAN).call(run.before(), run.after(), run.thrown() != null).text(doubt);
            Scene.Run refused = answers.refused();
            return (refused == null ? wire.number(0) : wire.number(1).call(refused.before(), refused.after(), true))
                    .toBytes();
        });
        Thread thread = new Thread(null, task, "replay", STACK_BYTES);
        thread.start();
        if (!Stopwatch.ends(thread, limit)) {
            return new Wire().number(TIMED_OUT).toBytes();
        }
        try {
            return task.get();
        } catch (ExecutionException e) {
            Throwable cause = e.getCause();
            requireResources(cause);
            if (cause instanceof IOError ofHooks) {
                throw ofHooks;
            }
            String reason = cause.getCause() == null ? cause.toString() : cause + ", caused by " + cause.getCause();
            return new Wire().number(NOT_BUILT).text(reason).toBytes();
        }
    }

    /** The heap has a fixed size, so only the program can fill it. Threads and class metadata are the machine's. */
    private static void requireResources(Throwable thrown) {
        if (thrown != null && thrown.getClass() == OutOfMemoryError.class
                && String.valueOf(thrown.getMessage()).matches(".*(native thread|Metaspace|class space).*")) {
            throw (OutOfMemoryError) thrown;
        }
    }

    /** Serves the classes that came as bytes, and then those of the class path. */
    private static ClassLoader readProgram(DataInputStream in) throws IOException {
        URL[] classPath = new URL[in.readInt()];
        for (int i = 0; i < classPath.length; i++) {
            classPath[i] = Path.of(Script.text(in)).toUri().toURL();
        }
        Map<String, byte[]> given = new HashMap<>();
        for (int left = in.readInt(); left > 0; left--) {
            given.put(Script.text(in) + ".class", in.readNBytes(in.readInt()));
        }
        return new URLClassLoader(classPath, null) {
            @Override
            public InputStream getResourceAsStream(String name) {
                byte[] bytes = given.get(name);
                return bytes == null ? super.getResourceAsStream(name) : new ByteArrayInputStream(bytes);
            }
        };
    }
}
