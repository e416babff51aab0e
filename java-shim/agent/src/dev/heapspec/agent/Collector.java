package dev.heapspec.agent;

import dev.heapspec.ClassBytes;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.ClassFileTransformer;
import java.lang.module.ResolvedModule;
import java.lang.ref.WeakReference;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.objectweb.asm.ClassReader;

/** Keeps the bytes of each class as it loads. All other work waits for the end. */
final class Collector implements ClassFileTransformer {
    private record Loaded(String name, byte[] bytes, WeakReference<ClassLoader> loader, URL location) {}

    /**
     * What the program loaded: the included classes, those others that no file on the class path holds, and the
     * names that several loaders gave to different classes.
     */
    record Harvest(List<ClassBytes> included, List<ClassBytes> others, List<String> classPath, Set<String> ambiguous) {}

    /** The loaded classes whose static fields a property may read. */
    final Set<String> mentionedByProperties = ConcurrentHashMap.newKeySet();

    private final Queue<Loaded> loaded = new ConcurrentLinkedQueue<>();
    private final Targets targets;

    Collector(Targets targets) {
        this.targets = targets;
    }

    /** Whether a class is the JDK's or the agent's, or one that the JDK makes for reflection. */
    static boolean isForeign(Module module, ClassLoader loader, String name) {
        return loader == null || loader == ClassLoader.getPlatformClassLoader()
                || loader == Collector.class.getClassLoader()
                || name != null && name.startsWith("jdk/internal/")
                || module.getLayer() == ModuleLayer.boot() && module.getName().startsWith("jdk.");
    }

    @Override
    public byte[] transform(Module module, ClassLoader loader, String name, Class<?> redefined,
            ProtectionDomain domain, byte[] bytes) {
        if (redefined == null && !isForeign(module, loader, name)) {
            CodeSource source = domain == null ? null : domain.getCodeSource();
            URL location = source == null ? null : source.getLocation();
            loaded.add(new Loaded(name, bytes, new WeakReference<>(loader), location));
            if (targets != Targets.NONE && name != null && targets.mentions(name.replace('/', '.'))) {
                mentionedByProperties.add(name.replace('/', '.'));
            }
        }
        return null;
    }

    Harvest harvest(Options options, Class<?>[] everyClass) {
        Map<String, byte[]> included = new TreeMap<>();
        Map<String, byte[]> others = new TreeMap<>();
        Map<URL, String> files = new IdentityHashMap<>();
        Set<String> classPath = new LinkedHashSet<>();
        Set<String> ambiguous = new TreeSet<>();
        for (Loaded entry : loaded) {
            String name = nameOf(entry);
            String file = files.computeIfAbsent(entry.location, Collector::fileOf);
            if (file != null) {
                classPath.add(file);
            }
            if (name != null && options.includes(name, false)) {
                byte[] bytes = withoutCoverage(entry, name);
                byte[] earlier = included.putIfAbsent(name, bytes);
                if (earlier != null && !Arrays.equals(earlier, bytes)) {
                    ambiguous.add(name);
                }
            } else if (name != null && (file == null || targets.covers(name))) {
                others.putIfAbsent(name, withoutCoverage(entry, name));
            }
        }
        for (Class<?> type : everyClass) {
            String name = type.getName();
            if (!type.isArray() && !type.isHidden() && type.getModule().getLayer() == ModuleLayer.boot()
                    && options.includes(name, true) && !included.containsKey(name)) {
                included.computeIfAbsent(name, key -> read(ClassLoader.getSystemClassLoader(), key));
            }
        }
        classPath.addAll(launchPath());
        return new Harvest(list(included), list(others), List.copyOf(classPath), ambiguous);
    }

    /** Null for bytes that the JVM refused too. */
    private static String nameOf(Loaded entry) {
        try {
            return (entry.name != null ? entry.name : new ClassReader(entry.bytes).getClassName()).replace('/', '.');
        } catch (RuntimeException damaged) {
            return null;
        }
    }

    /** An earlier agent's coverage probes are not the program's behaviour. */
    private static byte[] withoutCoverage(Loaded entry, String name) {
        ClassLoader loader = entry.loader.get();
        boolean covered = loader != null && new String(entry.bytes, StandardCharsets.ISO_8859_1).contains("$jacoco");
        byte[] original = covered ? read(loader, name) : null;
        return original == null ? entry.bytes : original;
    }

    private static byte[] read(ClassLoader loader, String name) {
        try (InputStream in = loader.getResourceAsStream(name.replace('.', '/') + ".class")) {
            return in == null ? null : in.readAllBytes();
        } catch (IOException | RuntimeException closed) {
            return null;
        }
    }

    private static List<String> launchPath() {
        List<String> entries = new ArrayList<>(
                Arrays.asList(System.getProperty("java.class.path", "").split(File.pathSeparator)));
        for (ResolvedModule module : ModuleLayer.boot().configuration().modules()) {
            module.reference().location().filter(uri -> "file".equals(uri.getScheme()))
                    .ifPresent(uri -> entries.add(Path.of(uri).toString()));
        }
        entries.removeIf(entry -> entry.isEmpty() || !new File(entry).exists());
        return entries;
    }

    private static String fileOf(URL location) {
        try {
            Path path = location != null && location.getProtocol().equals("file") ? Path.of(location.toURI()) : null;
            return path != null && Files.exists(path) ? path.toString() : null;
        } catch (URISyntaxException | IllegalArgumentException notAPath) {
            return null;
        }
    }

    private static List<ClassBytes> list(Map<String, byte[]> classes) {
        List<ClassBytes> all = new ArrayList<>();
        classes.forEach((name, bytes) -> all.add(new ClassBytes(name, bytes)));
        return all;
    }
}
