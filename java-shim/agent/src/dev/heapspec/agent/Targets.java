package dev.heapspec.agent;

import java.util.List;
import java.util.Map;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodNode;

/**
 * The methods that property files may speak of. Names cannot be resolved before the classes load, so
 * this goes by simple name, and the native side drops what does not match at the end.
 */
record Targets(Map<?, ?> methodsByClass, List<?> withInvariants, List<?> mentioned) {
    static final Targets NONE = new Targets(Map.of(), List.of(), List.of());

    boolean covers(String className) {
        for (String name : simpleNames(className)) {
            if (methodsByClass.containsKey(name)) {
                return true;
            }
        }
        return false;
    }

    boolean covers(String className, MethodNode method) {
        boolean boundByInvariants = (method.access & (Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC)) == 0;
        for (String name : simpleNames(className)) {
            if (boundByInvariants && withInvariants.contains(name)
                    || methodsByClass.get(name) instanceof List<?> methods && methods.contains(method.name)) {
                return true;
            }
        }
        return false;
    }

    /** Whether a property may read this class's static fields. */
    boolean mentions(String className) {
        return mentioned.contains(simpleNames(className).get(0));
    }

    private static List<String> simpleNames(String className) {
        String inPackage = className.substring(className.lastIndexOf('.') + 1);
        return List.of(inPackage.substring(inPackage.lastIndexOf('$') + 1), inPackage);
    }
}
