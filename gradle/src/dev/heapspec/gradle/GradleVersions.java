package dev.heapspec.gradle;

import java.io.File;
import org.gradle.api.Action;
import org.gradle.api.GradleException;
import org.gradle.api.Project;
import org.gradle.api.Task;
import org.gradle.api.artifacts.component.ProjectComponentIdentifier;
import org.gradle.api.attributes.LibraryElements;
import org.gradle.api.file.DirectoryProperty;
import org.gradle.api.file.FileCollection;
import org.gradle.api.file.ProjectLayout;
import org.gradle.api.plugins.JavaPluginExtension;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.SourceSet;
import org.gradle.jvm.toolchain.JavaToolchainService;
import org.gradle.util.GradleVersion;

/** All that differs between Gradle 4.4 and Gradle 8 or later. */
final class GradleVersions {
    private static final String CURRENT = GradleVersion.current().getBaseVersion().getVersion();
    private static final boolean LEGACY = CURRENT.startsWith("4.");

    private GradleVersions() {}

    /** Adds a task, which is made only if it is needed. The result can stand wherever Gradle takes a task. */
    static <T extends Task> Object register(Project project, String name, Class<T> type, Action<T> configure) {
        return LEGACY ? project.getTasks().create(name, type, configure)
                : project.getTasks().register(name, type, configure);
    }

    /** Configures every task of a type, present or future, without causing it to be made. */
    static <T extends Task> void configureEach(Project project, Class<T> type, Action<T> configure) {
        if (LEGACY) {
            project.getTasks().withType(type).all(configure);
        } else {
            project.getTasks().withType(type).configureEach(configure);
        }
    }

    static DirectoryProperty directoryProperty(Project project) {
        if (!LEGACY) {
            return project.getObjects().directoryProperty();
        }
        try {
            return (DirectoryProperty) ProjectLayout.class.getMethod("directoryProperty").invoke(project.getLayout());
        } catch (ReflectiveOperationException e) {
            throw new GradleException("heapspec does not work with Gradle " + CURRENT, e);
        }
    }

    /** The home of the JDK that the project compiles against. */
    static Provider<File> jdk(Project project) {
        return LEGACY ? project.provider(() -> new File(System.getProperty("java.home"))) : Modern.jdk(project);
    }

    /**
     * The code that a source set can call. Gradle 4.4's compile class path is transitive already.
     *
     * @param everyProject whether to add the projects that it needs only at run time
     */
    static FileCollection classpath(Project project, SourceSet sources, boolean everyProject) {
        FileCollection compiledAgainst = sources.getCompileClasspath();
        return LEGACY ? compiledAgainst : compiledAgainst.plus(Modern.runtimeClasses(project, sources, everyProject));
    }

    /** A class of its own, as Gradle 4.4 lacks the types in these methods. */
    private static final class Modern {
        private Modern() {}

        static Provider<File> jdk(Project project) {
            JavaPluginExtension java = project.getExtensions().getByType(JavaPluginExtension.class);
            return project.getExtensions().getByType(JavaToolchainService.class).launcherFor(java.getToolchain())
                    .map(launcher -> launcher.getMetadata().getInstallationPath().getAsFile());
        }

        // Other projects' jars hold their specs. Asking for their classes lets all projects be analysed at once.
        static FileCollection runtimeClasses(Project project, SourceSet sources, boolean everyProject) {
            String runtime = sources.getRuntimeClasspathConfigurationName();
            LibraryElements classes = project.getObjects().named(LibraryElements.class, LibraryElements.CLASSES);
            return project.getConfigurations().getByName(runtime).getIncoming().artifactView(view -> {
                view.getAttributes().attribute(LibraryElements.LIBRARY_ELEMENTS_ATTRIBUTE, classes);
                view.componentFilter(id -> everyProject || !(id instanceof ProjectComponentIdentifier));
            }).getFiles();
        }
    }
}
