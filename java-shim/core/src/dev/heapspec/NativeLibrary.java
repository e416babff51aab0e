package dev.heapspec;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Loads the native library out of the jar. */
public final class NativeLibrary {
    private static boolean loaded;

    private NativeLibrary() {}

    /**
     * Loads the library for this class's loader, unless that is done.
     *
     * @throws HeapspecException if the platform is not supported, or no folder lets the library run
     */
    public static synchronized void load() {
        if (loaded) {
            return;
        }
        String own = setting("heapspec.library", "HEAPSPEC_LIBRARY");
        if (own == null) {
            loadCopy(bundled());
        } else {
            loadCopy(located(own));
        }
        loaded = true;
    }

    private static URL bundled() {
        String platform = platform();
        URL library = NativeLibrary.class.getResource("native/" + platform + "/" + fileName());
        if (library == null) {
            throw new HeapspecException("This heapspec jar has no native library for " + platform + ". Build one on"
                    + " this platform with `cargo xtask dist`, and use that jar or name the library with"
                    + " -Dheapspec.library=FILE.");
        }
        return library;
    }

    private static URL located(String file) {
        try {
            return Path.of(file).toRealPath().toUri().toURL();
        } catch (IOException | InvalidPathException e) {
            throw new HeapspecException("heapspec.library names " + file + ", which cannot be read", e);
        }
    }

    // A JVM lets only one class loader load a given path, and Gradle's daemon makes new loaders. So each loader
    // takes a private copy, which also leaves nothing for two processes to race over.
    private static void loadCopy(URL library) {
        StringBuilder failures = new StringBuilder();
        for (String folder : folders()) {
            try {
                loadFrom(Path.of(folder), library);
                return;
            } catch (IOException | InvalidPathException | UnsatisfiedLinkError e) {
                failures.append("\n  ").append(folder).append(": ").append(e);
            }
        }
        throw new HeapspecException("heapspec cannot load its native library. It needs a folder where it may write"
                + " and run a file: name one with -Dheapspec.tmpdir=DIR or HEAPSPEC_TMPDIR. It tried:" + failures);
    }

    private static void loadFrom(Path parent, URL library) throws IOException {
        File folder = Files.createTempDirectory(Files.createDirectories(parent), "heapspec").toFile();
        File copy = new File(folder, fileName());
        try {
            URLConnection connection = library.openConnection();
            // A cached connection would keep the jar open, and go stale when the jar is replaced under a daemon.
            connection.setUseCaches(false);
            try (InputStream bytes = connection.getInputStream()) {
                Files.copy(bytes, copy.toPath());
            }
            System.load(copy.getAbsolutePath());
        } finally {
            // Windows keeps a loaded library locked.
            if (!(copy.delete() & folder.delete())) {
                folder.deleteOnExit();
                copy.deleteOnExit();
            }
        }
    }

    private static List<String> folders() {
        String chosen = setting("heapspec.tmpdir", "HEAPSPEC_TMPDIR");
        if (chosen != null) {
            return List.of(chosen);
        }
        List<String> folders = new ArrayList<>(List.of(System.getProperty("java.io.tmpdir")));
        folders.add(String.join(File.separator, System.getProperty("user.home"), ".cache", "heapspec"));
        return folders;
    }

    private static String setting(String property, String variable) {
        String value = System.getProperty(property, System.getenv(variable));
        return value == null || value.isEmpty() ? null : value;
    }

    private static String fileName() {
        return System.mapLibraryName("heapspec_jni");
    }

    /** The platform in Rust's words, such as {@code linux-x86_64}. */
    private static String platform() {
        String system = System.getProperty("os.name").toLowerCase(Locale.ROOT).replace(" ", "");
        String processor = System.getProperty("os.arch").toLowerCase(Locale.ROOT);
        if (system.startsWith("windows")) {
            system = "windows";
        } else if (system.startsWith("mac")) {
            system = "macos";
        }
        return system + "-" + switch (processor) {
            case "amd64" -> "x86_64";
            case "arm64" -> "aarch64";
            default -> processor;
        };
    }
}
