package dev.heapspec.gradle;

import dev.heapspec.ClassBytes;
import dev.heapspec.Heapspec;
import dev.heapspec.Json;
import dev.heapspec.Response;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.gradle.api.DefaultTask;
import org.gradle.api.GradleException;
import org.gradle.api.Project;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.FileCollection;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.Classpath;
import org.gradle.api.tasks.Input;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.Internal;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.SourceSet;
import org.gradle.work.DisableCachingByDefault;

/** A task that hands one source set's classes to the core. No input of it depends on where the checkout lies. */
@DisableCachingByDefault(because = "Each subclass decides")
public abstract class AnalysisTask extends DefaultTask {
    private final ConfigurableFileCollection classFolders = getProject().files();
    private final ConfigurableFileCollection classpath = getProject().files();
    private final File root = getProject().getRootDir();
    private Provider<String> settings;
    private Provider<File> jdk;
    private Provider<File> cache;
    private Provider<Integer> threads;

    final void analyse(SourceSet sources, HeapspecExtension extension, Supplier<Map<String, Object>> request) {
        Project project = getProject();
        dependsOn(sources.getClassesTaskName());
        classFolders.from(sources.getOutput().getClassesDirs());
        settings = project.provider(() -> Json.write(request.get()));
        jdk = GradleVersions.jdk(project);
        cache = extension.getCache();
        threads = extension.getThreads();
    }

    @Internal
    public ConfigurableFileCollection getClassFolders() {
        return classFolders;
    }

    @Internal
    public ConfigurableFileCollection getClasspath() {
        return classpath;
    }

    /** Only the classes count, as specs come and go in the same folders. */
    @InputFiles
    @PathSensitive(PathSensitivity.RELATIVE)
    public FileCollection getClassFiles() {
        return FileTrees.matching(classFolders, "**/*.class");
    }

    @Classpath
    public FileCollection getLibraryJars() {
        return classpath.filter(new FileTrees.IsFile());
    }

    @InputFiles
    @PathSensitive(PathSensitivity.RELATIVE)
    public FileCollection getLibraryClassFiles() {
        return FileTrees.matching(classpath, "**/*.class");
    }

    @Input
    public String getSettings() {
        return settings.get();
    }

    /** The JDK's code is analysed too, so its version is an input. */
    @Input
    public String getJdkVersion() throws IOException {
        Path release = jdk.get().toPath().resolve("release");
        List<String> lines = Files.exists(release) ? Files.readAllLines(release) : List.of();
        return lines.stream().filter(line -> line.startsWith("JAVA_VERSION=")).findFirst().orElse(jdk.get().getPath());
    }

    /** A path as reports give it: from the root of the build, with forward slashes. */
    final String relative(File file) {
        return (file.toPath().startsWith(root.toPath()) ? root.toPath().relativize(file.toPath()) : file.toPath())
                .toString().replace(File.separatorChar, '/');
    }

    /** Runs the core with the settings and {@code more}, and prints what it has to say. */
    final Response run(Map<String, ?> more) throws IOException {
        Map<String, Object> request = new TreeMap<>(more);
        ((Map<?, ?>) Json.parse(getSettings())).forEach((key, value) -> request.put((String) key, value));
        request.put("classpath", classpath.getFiles().stream().filter(File::exists).toList());
        request.put("jdk", jdk.get());
        request.put("root", root);
        request.put("cache", cache.getOrNull());
        request.put("threads", threads.getOrNull());

        List<ClassBytes> classes = new ArrayList<>();
        for (File file : new TreeSet<>(getClassFiles().getFiles())) {
            classes.add(new ClassBytes(relative(file), Files.readAllBytes(file.toPath())));
        }
        Response response = Heapspec.run(request, classes);
        response.warnings().forEach(warning -> getLogger().warn("heapspec: {}", warning));
        if (response.status() == 2) {
            throw new GradleException("heapspec cannot read a class file. The warnings above name it.");
        }
        return response;
    }
}
