package dev.heapspec.gradle;

import java.io.File;
import org.gradle.api.Plugin;
import org.gradle.api.Project;
import org.gradle.api.Task;
import org.gradle.api.file.Directory;
import org.gradle.api.file.FileCollection;
import org.gradle.api.provider.Provider;
import org.gradle.api.tasks.SourceSet;
import org.gradle.api.tasks.SourceSetContainer;
import org.gradle.api.tasks.testing.Test;

/** The {@code dev.heapspec} plugin. Every source set gets its tasks; those of {@code main} are part of the build. */
public final class HeapspecPlugin implements Plugin<Project> {
    private static final String GROUP = "verification";

    @Override
    public void apply(Project project) {
        HeapspecExtension extension = project.getExtensions().create("heapspec", HeapspecExtension.class, project);
        project.getPluginManager().withPlugin("java", java -> {
            SourceSetContainer sourceSets = (SourceSetContainer) project.property("sourceSets");
            sourceSets.all(sources -> addTasks(project, extension, sources));
        });
    }

    private static void addTasks(Project project, HeapspecExtension extension, SourceSet sources) {
        boolean main = sources.getName().equals(SourceSet.MAIN_SOURCE_SET_NAME);
        String name = sources.getName();
        String suffix = main ? "" : "-" + name;
        String title = main ? "" : Character.toUpperCase(name.charAt(0)) + name.substring(1);
        FileCollection named = main ? extension.getPropertyFiles() : project.files();
        FileCollection properties =
                FileTrees.matching(project.files("src/" + name + "/heapspec", named), "**/*.heapspec");
        Provider<File> baselineFile = project.provider(() -> withSuffix(extension.getBaseline().get(), suffix));

        Object infer = GradleVersions.register(project, "heapspecInfer" + title, InferTask.class, task -> {
            describe(task, "Writes a spec for each " + name + " class.");
            task.analyse(sources, extension, extension::inferSettings);
            // The jar waits for this task, and a project that is needed only at run time may wait for the jar.
            task.getClasspath().from(GradleVersions.classpath(project, sources, false));
            task.getSpecFolder().set(buildFolder(project, "heapspec/" + name));
        });
        Object baseline = GradleVersions.register(project, "heapspecBaseline" + title, BaselineTask.class, task -> {
            describe(task, "Records the findings in the " + name + " classes, so that only new ones fail.");
            task.check(sources, extension, properties, named);
            task.getBaselineFile().set(baselineFile);
        });
        Object check = GradleVersions.register(project, "heapspecCheck" + title, CheckTask.class, task -> {
            describe(task, "Checks properties, protocols and nulls in the " + name + " classes.");
            task.check(sources, extension, properties, named);
            task.getReportFolder().set(buildFolder(project, "reports/heapspec" + suffix));
            task.getBaseline().from(baselineFile);
            // After the specs, whose summaries it then finds in the cache.
            task.mustRunAfter(baseline, infer);
        });
        if (main) {
            joinBuild(project, extension, sources, project.files(infer), check, properties);
        }
    }

    private static void joinBuild(Project project, HeapspecExtension extension, SourceSet sources, FileCollection specs,
            Object check, FileCollection properties) {
        GradleVersions.configureEach(project, Task.class, task -> {
            if (task.getName().equals("check")) {
                task.dependsOn(check);
            }
        });
        SpecCopies.addToJar(project, sources, specs);
        project.afterEvaluate(evaluated -> {
            if (extension.getBesideClasses().get()) {
                SpecCopies.addBesideClasses(project, sources, specs);
            }
            if (extension.getCheckDuringTests().get()) {
                boolean warnOnly = extension.getWarnOnly().get();
                GradleVersions.configureEach(project, Test.class, test -> TestAgent.attach(test, properties, warnOnly));
            }
        });
    }

    private static void describe(Task task, String description) {
        task.setGroup(GROUP);
        task.setDescription(description);
    }

    private static Provider<Directory> buildFolder(Project project, String path) {
        return project.getLayout().getBuildDirectory().dir(path);
    }

    /** Turns {@code heapspec-baseline.json} into {@code heapspec-baseline-test.json}. */
    private static File withSuffix(File file, String suffix) {
        String name = file.getName();
        int end = name.contains(".") ? name.lastIndexOf('.') : name.length();
        return new File(file.getParentFile(), name.substring(0, end) + suffix + name.substring(end));
    }
}
