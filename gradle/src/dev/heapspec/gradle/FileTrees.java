package dev.heapspec.gradle;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.gradle.api.file.FileCollection;
import org.gradle.api.file.FileTree;
import org.gradle.api.specs.Spec;
import org.gradle.api.tasks.util.PatternSet;

/** Small helpers over files. Specs and actions are named classes throughout, so that Gradle can store and hash them. */
final class FileTrees {
    private FileTrees() {}

    static FileTree matching(FileCollection roots, String... patterns) {
        return roots.getAsFileTree().matching(new PatternSet().include(patterns));
    }

    /** Leaves the folder there and empty. */
    static void empty(Path folder) throws IOException {
        Files.createDirectories(folder);
        try (Stream<Path> contents = Files.walk(folder)) {
            for (Path path : contents.skip(1).sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(path);
            }
        }
    }

    /** The regular files below a folder, sorted. */
    static List<Path> below(Path folder) throws IOException {
        try (Stream<Path> contents = Files.exists(folder) ? Files.walk(folder) : Stream.empty()) {
            return contents.filter(Files::isRegularFile).sorted().toList();
        }
    }

    static final class IsFile implements Spec<File> {
        @Override
        public boolean isSatisfiedBy(File file) {
            return file.isFile();
        }
    }
}
