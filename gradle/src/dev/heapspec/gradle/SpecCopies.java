package dev.heapspec.gradle;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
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
import org.gradle.api.tasks.TaskDependency;
import org.gradle.api.tasks.bundling.Jar;
import org.gradle.api.tasks.compile.AbstractCompile;
import org.gradle.api.tasks.javadoc.Javadoc;
import org.gradle.api.tasks.testing.Test;

/**
 * Puts the specs in the jar and beside the classes. Gradle stops caching a compiler whose folder holds a foreign file,
 * so the copies are removed before the compilers run and placed again afterwards.
 */
final class SpecCopies {
    private static final String EXTENSION = ".als";
    private static final String PLACE = "heapspecPlaceSpecs";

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
        Object place = GradleVersions.register(project, PLACE, DefaultTask.class, task -> {
            task.setDescription("Copies each spec beside its class.");
            task.dependsOn(specs, remove);
            task.doLast(new Place(specs, folders));
        });
        List<String> compilers =
                Stream.of("java", "groovy", "scala", "kotlin").map(sources::getCompileTaskName).toList();
        List<String> makers = Stream.concat(compilers.stream(), Stream.of(sources.getClassesTaskName())).toList();
        GradleVersions.configureEach(project, Task.class, task -> {
            if (compilers.contains(task.getName())) {
                task.dependsOn(remove);
                task.finalizedBy(place);
            } else if (!(task instanceof AbstractCompile)) {
                // A task that hashes or packs the whole folder must always see it in the same state.
                task.mustRunAfter((Callable<?>) () -> readsClasses(task, makers)
                        && !precedes(task, project.getTasks().getByName(PLACE)) ? List.of(place) : List.of());
            }
        });
    }

    private static boolean readsClasses(Task task, List<String> makers) {
        return task instanceof Test || task instanceof Javadoc
                || !makers.contains(task.getName()) && !task.getName().equals(PLACE)
                && inOwnProject(task, task.getTaskDependencies()).anyMatch(own -> makers.contains(own.getName()));
    }

    /** Whether the build already makes {@code later} wait for {@code task}. */
    private static boolean precedes(Task task, Task later) {
        Set<Task> seen = new HashSet<>(Set.of(later));
        Deque<Task> pending = new ArrayDeque<>(seen);
        while (!pending.isEmpty()) {
            Task next = pending.pop();
            inOwnProject(next, next.getTaskDependencies()).filter(seen::add).forEach(pending::push);
        }
        return seen.contains(task);
    }

    private static Stream<? extends Task> inOwnProject(Task task, TaskDependency dependency) {
        return dependency.getDependencies(task).stream().filter(own -> own.getProject() == task.getProject());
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
            } finally {
                GradleVersions.announceChange(task, folders);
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
            } finally {
                GradleVersions.announceChange(task, folders);
            }
        }
    }
}
