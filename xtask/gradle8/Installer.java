import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/**
 * Gradle looks its modules and their libraries up by file name, though their classes are all in the API jar. This
 * writes a stand-in for each. Arguments: the {@code lib} folder, the version, and the names of the real jars.
 */
public final class Installer {
    private static final String MODULE_SUFFIX = "-classpath.properties";
    private static final String RUNTIME = "runtime=";

    private Installer() {}

    public static void main(String[] arguments) throws IOException {
        Path lib = Path.of(arguments[0]);
        String version = arguments[1];
        Set<String> modules = new TreeSet<>(Set.of("gradle-java-compiler-plugin"));
        Set<String> libraries = new TreeSet<>();
        try (ZipFile api = new ZipFile(lib.resolve("gradle-api-" + version + ".jar").toFile())) {
            for (ZipEntry entry : Collections.list(api.entries())) {
                if (entry.getName().endsWith(MODULE_SUFFIX) && !entry.getName().contains("/")) {
                    modules.add(entry.getName().replace(MODULE_SUFFIX, ""));
                    text(api, entry).lines().filter(line -> line.startsWith(RUNTIME))
                            .forEach(line -> Collections.addAll(libraries, line.replace(RUNTIME, "").split(",")));
                }
            }
            // An empty jar that the index names breaks class loading.
            text(api, api.getEntry("META-INF/INDEX.LIST")).lines().forEach(libraries::remove);
        }
        String realJars = String.join(",", List.of(arguments).subList(2, arguments.length));
        for (String module : modules) {
            try (var jar = new ZipOutputStream(Files.newOutputStream(lib.resolve(module + "-" + version + ".jar")))) {
                jar.putNextEntry(new ZipEntry(module + MODULE_SUFFIX));
                jar.write(("projects=\n" + RUNTIME + realJars + "\n").getBytes(StandardCharsets.UTF_8));
            }
        }
        for (String library : libraries) {
            if (!Files.exists(lib.resolve(library))) {
                new ZipOutputStream(Files.newOutputStream(lib.resolve(library))).close();
            }
        }
    }

    private static String text(ZipFile jar, ZipEntry entry) throws IOException {
        return new String(jar.getInputStream(entry).readAllBytes(), StandardCharsets.UTF_8);
    }
}
