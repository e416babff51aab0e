package dev.heapspec.gradle;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.gradle.api.Action;
import org.gradle.api.DefaultTask;
import org.gradle.api.Project;
import org.gradle.api.Task;
import org.gradle.api.file.FileCollection;
import org.gradle.api.file.FileTreeElement;
import org.gradle.api.specs.Spec;
import org.gradle.api.tasks.SourceSet;
import org.gradle.api.tasks.bundling.Jar;
import org.gradle.api.tasks.javadoc.Javadoc;
import org.gradle.api.tasks.testing.Test;

/**
 * Puts the specs in the jar and beside the classes. Gradle stops caching a compiler whose folder holds a foreign file,
 * so the copies are removed before the compilers run and placed again afterwards.
 */
final class SpecCopies {
    private static final String EXTENSION = ".als";

    private SpecCopies() {}

    /** The jar takes the specs from the task that declares them, never from the copies. */
    static void addToJar(Project project, SourceSet sources, FileCollection specs) {
        GradleVersions.configureEach(project, Jar.class, jar -> {
            if (jar.getName().equals(sources.getJarTaskName())) {
                jar.from(specs);
                jar.exclude(new IsCopy(classFolders(project, sources)));
            }
        });
    }

    static void addBesideClasses(Project project, SourceSet sources, FileCollection specs) {
        FileCollection folders = classFolders(project, sources);
        Object remove = GradleVersions.register(project, "heapspecRemoveSpecs", DefaultTask.class, task -> {
            task.setDescription("Takes the specs out of the compilers' folders.");
            task.doLast(new Remove(folders));
        });
        Object place = GradleVersions.register(project, "heapspecPlaceSpecs", DefaultTask.class, task -> {
            task.setDescription("Copies each spec beside its class.");
            task.dependsOn(specs, remove);
            task.doLast(new Place(specs, folders));
        });
        List<String> compilers =
                Stream.of("java", "groovy", "scala", "kotlin").map(sources::getCompileTaskName).toList();
        GradleVersions.configureEach(project, Task.class, task -> {
            if (compilers.contains(task.getName())) {
                task.dependsOn(remove);
                task.finalizedBy(place);
            } else if (task instanceof Test || task instanceof Javadoc) {
                // These hash the whole folder, so they must always see it in the same state.
                task.mustRunAfter(place);
            }
        });
    }

    /** The folders, without the tasks that fill them. */
    private static FileCollection classFolders(Project project, SourceSet sources) {
        return project.files((Callable<?>) () -> sources.getOutput().getClassesDirs().getFiles());
    }

    private static final class IsCopy implements Spec<FileTreeElement> {
        private final FileCollection folders;

        IsCopy(FileCollection folders) {
            this.folders = folders;
        }

        @Override
        public boolean isSatisfiedBy(FileTreeElement element) {
            return element.getName().endsWith(EXTENSION) && folders.getFiles().stream()
                    .anyMatch(folder -> element.getFile().toPath().startsWith(folder.toPath()));
        }
    }

    private static final class Remove implements Action<Task> {
        private final FileCollection folders;

        Remove(FileCollection folders) {
            this.folders = folders;
        }

        @Override
        public void execute(Task task) {
            try {
                for (File copy : FileTrees.matching(folders, "**/*" + EXTENSION).getFiles()) {
                    Files.deleteIfExists(copy.toPath());
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    private static final class Place implements Action<Task> {
        private final FileCollection specs;
        private final FileCollection folders;

        Place(FileCollection specs, FileCollection folders) {
            this.specs = specs;
            this.folders = folders;
        }

        @Override
        public void execute(Task task) {
            Path specFolder = specs.getSingleFile().toPath();
            try {
                for (Path spec : FileTrees.below(specFolder)) {
                    String path = specFolder.relativize(spec).toString();
                    String classFile = path.substring(0, path.length() - EXTENSION.length()) + ".class";
                    for (File folder : folders) {
                        if (new File(folder, classFile).isFile()) {
                            Files.copy(spec, folder.toPath().resolve(path), StandardCopyOption.REPLACE_EXISTING);
                        }
                    }
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
