package dev.heapspec.agent;

import java.util.Set;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodNode;

/**
 * What property files may speak of. Names cannot be resolved before the classes load, so this goes by
 * the words of the files, and the native side drops the calls that have no contract.
 */
record Targets(Set<?> classes, Set<?> words) {
    static final Targets NONE = new Targets(Set.of(), Set.of());

    boolean covers(String className) {
        return classes.contains(className);
    }

    boolean covers(String className, MethodNode method) {
        boolean keepsInvariants = (method.access & (Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC)) == 0;
        return covers(className) && (keepsInvariants && words.contains("invariant")
                || words.contains(method.name.equals("<init>") ? "new" : method.name));
    }

    /** Whether a property may read this class's static fields. */
    boolean mentions(String className) {
        String inPackage = className.substring(className.lastIndexOf('.') + 1);
        return words.contains(inPackage) || words.contains(inPackage.substring(inPackage.lastIndexOf('$') + 1));
    }
}
