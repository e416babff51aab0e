package dev.heapspec.gradle;

import dev.heapspec.Response;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.gradle.api.GradleException;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.FileCollection;
import org.gradle.api.tasks.Input;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.SourceSet;
import org.gradle.work.DisableCachingByDefault;

/** A task that checks properties, protocols and nulls. */
@DisableCachingByDefault(because = "Each subclass decides")
public abstract class CheckingTask extends AnalysisTask {
    private final ConfigurableFileCollection propertyFiles = getProject().files();
    private final ConfigurableFileCollection namedProperties = getProject().files();
    private final ConfigurableFileCollection sourceRoots = getProject().files();

    /** {@code named} are the files and folders, among those that {@code properties} come from, that must exist. */
    final void check(SourceSet sources, HeapspecExtension extension, FileCollection properties, FileCollection named) {
        analyse(sources, extension, extension::checkSettings);
        getClasspath().from(GradleVersions.classpath(getProject(), sources, true));
        propertyFiles.from(properties);
        namedProperties.from(named);
        sourceRoots.from((Callable<?>) () -> sources.getAllSource().getSrcDirs());
    }

    @InputFiles
    @PathSensitive(PathSensitivity.RELATIVE)
    public FileCollection getPropertyFiles() {
        return propertyFiles;
    }

    /** Reports quote the sources, so an edit to a comment is a change too. */
    @InputFiles
    @PathSensitive(PathSensitivity.RELATIVE)
    public FileCollection getSourceFiles() {
        return FileTrees.matching(sourceRoots, "**/*.java", "**/*.kt", "**/*.groovy", "**/*.scala");
    }

    /** Reports name these paths. */
    @Input
    public List<String> getReportedPaths() {
        return sourceRoots.plus(propertyFiles).plus(namedProperties).getFiles().stream()
                .map(this::relative).sorted().toList();
    }

    final Response runChecks(Map<String, ?> more) throws IOException {
        for (File file : namedProperties) {
            if (!file.exists()) {
                throw new GradleException("heapspec.propertyFiles names " + relative(file) + ", which does not exist.");
            }
        }
        Map<String, Object> request = new TreeMap<>(more);
        request.put("properties", propertyFiles.getFiles().stream().sorted().toList());
        request.put("sourceRoots", sourceRoots.getFiles().stream().filter(File::isDirectory).toList());
        return run(request);
    }
}
