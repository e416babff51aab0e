import java.lang.instrument.*;
import java.nio.file.*;
import java.security.ProtectionDomain;

/** An agent that puts other code in place of Meter's, which makes the spec of the first code false. */
public class Swapper {
    public static void premain(String file, Instrumentation instrumentation) throws Exception {
        byte[] other = Files.readAllBytes(Path.of(file));
        instrumentation.addTransformer(new ClassFileTransformer() {
            @Override
            public byte[] transform(ClassLoader loader, String name, Class<?> old, ProtectionDomain domain, byte[] bytes) {
                return "demo/Meter".equals(name) ? other : null;
            }
        });
    }
}
