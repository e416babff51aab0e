package dev.heapspec.gradle;

import java.io.File;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.gradle.api.Project;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.provider.Property;

/** The {@code heapspec} block. {@code docs/gradle.md} describes each setting. */
public class HeapspecExtension {
    private final Property<Boolean> besideClasses;
    private final Property<Boolean> checkDuringTests;
    private final Property<Boolean> warnOnly;
    private final Property<Boolean> failOnUnknown;
    private final Property<Boolean> replay;
    private final Property<String> strategy;
    private final Property<Integer> objects;
    private final Property<Integer> unroll;
    private final Property<Integer> threads;
    private final Property<File> baseline;
    private final Property<File> cache;
    private final ConfigurableFileCollection propertyFiles;
    private final List<String> includes = new ArrayList<>();
    private final List<String> excludes = new ArrayList<>();
    private final List<String> suppressions = new ArrayList<>();
    private final List<String> entries = new ArrayList<>();
    private final Map<String, Long> limits = new TreeMap<>();

    public HeapspecExtension(Project project) {
        besideClasses = property(project, Boolean.class, true);
        checkDuringTests = property(project, Boolean.class, false);
        warnOnly = property(project, Boolean.class, false);
        failOnUnknown = property(project, Boolean.class, true);
        replay = property(project, Boolean.class, true);
        strategy = property(project, String.class, "auto");
        objects = property(project, Integer.class, null);
        unroll = property(project, Integer.class, null);
        threads = property(project, Integer.class, null);
        baseline = property(project, File.class, project.file("heapspec-baseline.json"));
        cache = property(project, File.class, new File(project.getGradle().getGradleUserHomeDir(), "caches/heapspec"));
        propertyFiles = project.files();
    }

    private static <T> Property<T> property(Project project, Class<T> type, T initial) {
        Property<T> property = project.getObjects().property(type);
        property.set(initial);
        return property;
    }

    public Property<Boolean> getBesideClasses() {
        return besideClasses;
    }

    public Property<Boolean> getCheckDuringTests() {
        return checkDuringTests;
    }

    public Property<Boolean> getWarnOnly() {
        return warnOnly;
    }

    public Property<Boolean> getFailOnUnknown() {
        return failOnUnknown;
    }

    public Property<Boolean> getReplay() {
        return replay;
    }

    public Property<String> getStrategy() {
        return strategy;
    }

    public Property<Integer> getObjects() {
        return objects;
    }

    public Property<Integer> getUnroll() {
        return unroll;
    }

    public Property<Integer> getThreads() {
        return threads;
    }

    public Property<File> getBaseline() {
        return baseline;
    }

    public Property<File> getCache() {
        return cache;
    }

    /** Property files or folders of the main source set, besides {@code src/main/heapspec}. */
    public ConfigurableFileCollection getPropertyFiles() {
        return propertyFiles;
    }

    public void include(String... classPatterns) {
        Collections.addAll(includes, classPatterns);
    }

    public void exclude(String... classPatterns) {
        Collections.addAll(excludes, classPatterns);
    }

    public void suppress(String... findingPatterns) {
        Collections.addAll(suppressions, findingPatterns);
    }

    public void entry(String... methods) {
        Collections.addAll(entries, methods);
    }

    public void limit(String name, long value) {
        limits.put(name, value);
    }

    /** The part of a request that decides the specs. */
    Map<String, Object> inferSettings() {
        return new TreeMap<>(Map.of("infer", true, "include", includes, "exclude", excludes, "limits", limits));
    }

    /** The part of a request that decides the verdicts. */
    Map<String, Object> checkSettings() {
        Map<String, Object> settings = inferSettings();
        settings.putAll(Map.of("infer", false, "check", true, "suppress", suppressions, "entries", entries,
                "warnOnly", warnOnly.get(), "failOnUnknown", failOnUnknown.get(), "replay", replay.get(),
                "strategy", strategy.get()));
        settings.put("objects", objects.getOrNull());
        settings.put("unroll", unroll.getOrNull());
        return settings;
    }
}
