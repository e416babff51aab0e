package dev.heapspec.gradle;

import dev.heapspec.Json;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URLConnection;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.gradle.api.Action;
import org.gradle.api.GradleException;
import org.gradle.api.Task;
import org.gradle.api.file.FileCollection;
import org.gradle.api.tasks.PathSensitivity;
import org.gradle.api.tasks.testing.Test;

/** Runs a test task's JVMs under the agent, and fails the task on what the agent recorded. */
final class TestAgent {
    private static final String JAR = "heapspec-agent.jar";

    private TestAgent() {}

    static void attach(Test test, FileCollection properties, boolean warnOnly) {
        test.getInputs().files(properties).withPropertyName("heapspecProperties")
                .withPathSensitivity(PathSensitivity.RELATIVE);
        test.getInputs().property("heapspecWarnOnly", warnOnly);
        // The argument holds absolute paths. Adding it only as the task starts keeps them out of the cache key.
        test.doFirst(new Start(properties));
        test.doLast(new Judge(warnOnly));
    }

    private static Path records(Task test) {
        return test.getTemporaryDir().toPath().resolve("heapspec");
    }

    private static final class Start implements Action<Task> {
        private final FileCollection properties;

        Start(FileCollection properties) {
            this.properties = properties;
        }

        @Override
        public void execute(Task test) {
            Path jar = records(test).resolveSibling(JAR);
            try {
                FileTrees.empty(records(test));
                URLConnection bundled = TestAgent.class.getResource(JAR).openConnection();
                bundled.setUseCaches(false);
                try (InputStream bytes = bundled.getInputStream()) {
                    Files.copy(bytes, jar, StandardCopyOption.REPLACE_EXISTING);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            StringBuilder argument = new StringBuilder("-javaagent:" + jar + "=specs=false");
            argument.append(",out=").append(records(test).resolve("%p"));
            for (File file : properties) {
                argument.append(",properties=").append(file);
            }
            if (!properties.isEmpty()) {
                ((Test) test).jvmArgs(argument.toString());
            }
        }
    }

    private static final class Judge implements Action<Task> {
        private final boolean warnOnly;

        Judge(boolean warnOnly) {
            this.warnOnly = warnOnly;
        }

        @Override
        public void execute(Task test) {
            Set<String> violations = new LinkedHashSet<>();
            Set<String> errors = new LinkedHashSet<>();
            try (DirectoryStream<Path> forks = Files.newDirectoryStream(records(test))) {
                for (Path fork : forks) {
                    Path file = fork.resolve("agent.json");
                    if (!Files.exists(file)) {
                        errors.add("A test JVM ended without writing " + file);
                        continue;
                    }
                    Map<?, ?> record = (Map<?, ?>) Json.parse(Files.readString(file));
                    for (Object violation : (List<?>) record.get("violations")) {
                        violations.add((String) ((Map<?, ?>) violation).get("text"));
                    }
                    ((List<?>) record.get("errors")).forEach(error -> errors.add((String) error));
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            violations.forEach(test.getLogger()::error);
            if (!errors.isEmpty()) {
                throw new GradleException("heapspec's agent could not check the tests.\n" + String.join("\n", errors));
            }
            if (!violations.isEmpty() && !warnOnly) {
                throw new GradleException("heapspec's agent saw a property violated while the tests ran.");
            }
        }
    }
}
