package dev.heapspec.gradle;

import dev.heapspec.Response;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.gradle.api.file.DirectoryProperty;
import org.gradle.api.tasks.CacheableTask;
import org.gradle.api.tasks.OutputDirectory;
import org.gradle.api.tasks.TaskAction;

/** Writes a spec for each class, into a folder that this task alone owns. */
@CacheableTask
public class InferTask extends AnalysisTask {
    private final DirectoryProperty specFolder = GradleVersions.directoryProperty(getProject());

    @OutputDirectory
    public DirectoryProperty getSpecFolder() {
        return specFolder;
    }

    @TaskAction
    public void infer() throws IOException {
        Response response = run(Map.of());
        Path folder = specFolder.get().getAsFile().toPath();
        FileTrees.empty(folder);
        for (Map.Entry<String, String> spec : response.specs().entrySet()) {
            Path file = folder.resolve(spec.getKey());
            Files.createDirectories(file.getParent());
            Files.writeString(file, spec.getValue());
        }
        getLogger().info(response.console());
    }
}
