package dev.heapspec.gradle;

import dev.heapspec.Response;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.gradle.api.GradleException;
import org.gradle.api.file.ConfigurableFileCollection;
import org.gradle.api.file.DirectoryProperty;
import org.gradle.api.tasks.CacheableTask;
import org.gradle.api.tasks.InputFiles;
import org.gradle.api.tasks.OutputDirectory;
import org.gradle.api.tasks.PathSensitive;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.TaskAction;

/** Writes the reports, and fails the build on a violation. */
@CacheableTask
public class CheckTask extends CheckingTask {
    private final DirectoryProperty reportFolder = GradleVersions.directoryProperty(getProject());
    private final ConfigurableFileCollection baseline = getProject().files();

    @OutputDirectory
    public DirectoryProperty getReportFolder() {
        return reportFolder;
    }

    /** A collection, because the file need not exist. */
    @InputFiles
    @PathSensitive(PathSensitivity.NONE)
    public ConfigurableFileCollection getBaseline() {
        return baseline;
    }

    @TaskAction
    public void check() throws IOException {
        Path folder = reportFolder.get().getAsFile().toPath();
        FileTrees.empty(folder);
        Map<String, Object> request = new TreeMap<>(Map.of("report", folder));
        baseline.getFiles().stream().filter(File::exists).forEach(file -> request.put("baseline", file));
        Response response = runChecks(request);
        if (response.status() == 0) {
            getLogger().lifecycle(response.console().strip());
            return;
        }
        getLogger().error("\n" + response.console().strip());
        throw new GradleException("heapspec's checks failed. The report is at " + folder.resolve("index.html").toUri());
    }
}
