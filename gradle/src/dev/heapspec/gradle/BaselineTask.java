package dev.heapspec.gradle;

import java.io.File;
import java.io.IOException;
import java.util.Map;
import org.gradle.api.provider.Property;
import org.gradle.api.tasks.OutputFile;
import org.gradle.api.tasks.TaskAction;
import org.gradle.work.DisableCachingByDefault;

/** Records today's findings, so that only new ones fail the build. */
@DisableCachingByDefault(because = "It writes a source file, on request")
public class BaselineTask extends CheckingTask {
    private final Property<File> baselineFile = getProject().getObjects().property(File.class);

    @OutputFile
    public Property<File> getBaselineFile() {
        return baselineFile;
    }

    @TaskAction
    public void write() throws IOException {
        runChecks(Map.of("writeBaseline", baselineFile.get()));
        getLogger().lifecycle("heapspec wrote {}", relative(baselineFile.get()));
    }
}
