package dev.heapspec.agent;

import java.lang.instrument.Instrumentation;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Map;
import java.util.Set;

/**
 * The only class of the agent that the program can see. The rest, ASM included, lies under a prefix
 * in the jar, where only the loader made here looks.
 */
public final class Premain {
    private static final String HIDDEN = "META-INF/heapspec-agent/";

    private Premain() {}

    /** Called by the JVM before {@code main}. */
    public static void premain(String options, Instrumentation instrumentation) throws Exception {
        URL jar = Premain.class.getProtectionDomain().getCodeSource().getLocation();
        URL hidden = URI.create("jar:" + jar.toURI().toASCIIString().replace("!", "%21") + "!/" + HIDDEN).toURL();
        ClassLoader loader = new URLClassLoader("heapspec", new URL[] {hidden}, ClassLoader.getPlatformClassLoader());
        instrumentation.redefineModule(Object.class.getModule(), Set.of(), Map.of(),
                Map.of("java.lang.invoke", Set.of(loader.getUnnamedModule())), Set.of(), Map.of());
        loader.loadClass("dev.heapspec.agent.Agent")
                .getMethod("start", String.class, Instrumentation.class)
                .invoke(null, options, instrumentation);
    }
}
