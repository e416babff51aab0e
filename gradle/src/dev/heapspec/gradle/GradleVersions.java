package dev.heapspec.gradle;

import java.io.File;
import java.lang.reflect.Method;
import java.util.List;
import org.gradle.api.Action;
import org.gradle.api.GradleException;
import org.gradle.api.Project;
import org.gradle.api.Task;
import org.gradle.api.artifacts.ArtifactView;
import org.gradle.api.artifacts.ConfigurationContainer;
import org.gradle.api.artifacts.ResolvableDependencies;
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
     * The code that a source set can call. What is there at run time comes first, so what it was only compiled against
     * just fills the gaps.
     *
     * @param everyProject whether to add the projects that it needs only at run time
     */
    static FileCollection classpath(Project project, SourceSet sources, boolean everyProject) {
        ConfigurationContainer configurations = project.getConfigurations();
        FileCollection compiledAgainst = sources.getCompileClasspath();
        FileCollection otherSourceSets =
                compiledAgainst.minus(configurations.getByName(sources.getCompileClasspathConfigurationName()));
        ResolvableDependencies runtime =
                configurations.getByName(sources.getRuntimeClasspathConfigurationName()).getIncoming();
        FileCollection runs = runtime.artifactView(view -> {
            view.componentFilter(id -> everyProject || !(id instanceof ProjectComponentIdentifier));
            if (!LEGACY) {
                Modern.preferClasses(project, view);
            }
        }).getFiles();
        return project.files(otherSourceSets, runs, compiledAgainst);
    }

    /**
     * Tells Gradle that a task has changed folders which it cannot declare as its outputs, as they are a compiler's.
     * A daemon that watches files would go on with what it last saw of them. There is no public way to say so.
     */
    static void announceChange(Task task, FileCollection folders) {
        if (LEGACY) {
            return;
        }
        try {
            ClassLoader gradle = task.getClass().getClassLoader();
            Class<?> listener = gradle.loadClass("org.gradle.internal.execution.OutputChangeListener");
            Class<?> registry = gradle.loadClass("org.gradle.internal.service.ServiceRegistry");
            Method services = Class.forName("org.gradle.api.internal.AbstractTask").getDeclaredMethod("getServices");
            services.setAccessible(true);
            Object service = registry.getMethod("get", Class.class).invoke(services.invoke(task), listener);
            List<String> paths = folders.getFiles().stream().map(File::getAbsolutePath).toList();
            listener.getMethod("invalidateCachesFor", Iterable.class).invoke(service, paths);
        } catch (ReflectiveOperationException e) {
            task.getLogger().info("heapspec cannot tell Gradle {} of the specs; tasks may run again", CURRENT, e);
        }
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
        static void preferClasses(Project project, ArtifactView.ViewConfiguration view) {
            LibraryElements classes = project.getObjects().named(LibraryElements.class, LibraryElements.CLASSES);
            view.getAttributes().attribute(LibraryElements.LIBRARY_ELEMENTS_ATTRIBUTE, classes);
        }
    }
}
