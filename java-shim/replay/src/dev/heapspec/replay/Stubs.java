package dev.heapspec.replay;

import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Rewrites a class file so that some methods pass their arguments to the handle that {@link Answers} has for them. */
public final class Stubs {
    /** The descriptor of an added constructor that does nothing, for a subclass's stub to call. */
    private static final String BLANK = "(Ljava/lang/Void;Ljava/lang/Void;)V";
    private static final int SYNTHETIC = 0x1000;
    private static final int ACONST_NULL = 0x01;
    private static final int INVOKESPECIAL = 0xb7;

    private Stubs() {}

    /** The first test takes {@code demo/Input#anyInt()I}. The second says which classes get a blank constructor. */
    static byte[] rewrite(byte[] bytes, Predicate<String> isReplaced, Predicate<String> hasBlank) throws IOException {
        ClassFile file = new ClassFile(bytes);
        for (int i = 0; i < file.methods.size(); i++) {
            ClassFile.Member method = file.methods.get(i);
            String stub = file.name + "#" + method.name() + method.descriptor();
            if (isReplaced.test(stub)) {
                // A proxy reads the `throws` clause.
                List<ClassFile.Attribute> attributes = new ArrayList<>(method.attributes());
                attributes.removeIf(attribute -> attribute.name().equals("Code"));
                attributes.add(code(file, method, stub, hasBlank));
                int access = method.access() & ~(Modifier.ABSTRACT | Modifier.NATIVE);
                file.methods.set(i, new ClassFile.Member(access, method.name(), method.descriptor(), attributes));
            }
        }
        if (hasBlank.test(file.name)) {
            ByteBuffer code = callOfSuper(file, hasBlank).put((byte) (ClassFile.IRETURN + ClassFile.kind("V")));
            file.methods.add(new ClassFile.Member(
                    Modifier.PROTECTED | SYNTHETIC, "<init>", BLANK, List.of(ClassFile.straightCode(3, 3, code))));
        }
        return file.toBytes();
    }

    /** The verifier asks this of every constructor. */
    private static ByteBuffer callOfSuper(ClassFile file, Predicate<String> hasBlank) throws IOException {
        ByteBuffer code = ByteBuffer.allocate(1024).put((byte) ClassFile.ALOAD_0);
        String descriptor = hasBlank.test(file.superName) ? BLANK : "()V";
        ClassFile.parameters(descriptor).forEach(parameter -> code.put((byte) ACONST_NULL));
        ClassFile.emit(code, INVOKESPECIAL, file.member(ClassFile.METHOD, file.superName, "<init>", descriptor));
        return code;
    }

    private static ClassFile.Attribute code(ClassFile file, ClassFile.Member method, String stub,
            Predicate<String> hasBlank) throws IOException {
        ByteBuffer code = method.name().equals("<init>") ? callOfSuper(file, hasBlank) : ByteBuffer.allocate(1024);
        ClassFile.emit(code, ClassFile.LDC_W, file.type(file.name));
        ClassFile.emit(code, ClassFile.INVOKEVIRTUAL,
                file.member(ClassFile.METHOD, "java/lang/Class", "getClassLoader", "()Ljava/lang/ClassLoader;"));
        ClassFile.emit(code, ClassFile.INVOKEINTERFACE,
                file.member(ClassFile.INTERFACE_METHOD, "java/util/function/Supplier", "get", "()Ljava/lang/Object;"));
        code.put((byte) 1).put((byte) 0);
        ClassFile.emit(code, ClassFile.LDC_W, file.constant(ClassFile.STRING, file.text(stub)));
        file.emitApply(code);
        ClassFile.emit(code, ClassFile.CHECKCAST, file.type("java/lang/invoke/MethodHandle"));
        int slots = Modifier.isStatic(method.access()) ? 0 : 1;
        code.put((byte) (slots == 0 ? ACONST_NULL : ClassFile.ALOAD_0));
        for (String parameter : ClassFile.parameters(method.descriptor())) {
            code.put((byte) (ClassFile.ILOAD + ClassFile.kind(parameter))).put((byte) slots);
            slots += ClassFile.slots(parameter);
        }
        String withReceiver = "(Ljava/lang/Object;" + method.descriptor().substring(1);
        ClassFile.emit(code, ClassFile.INVOKEVIRTUAL,
                file.member(ClassFile.METHOD, "java/lang/invoke/MethodHandle", "invoke", withReceiver));
        code.put((byte) (ClassFile.IRETURN + ClassFile.kind(ClassFile.result(method.descriptor()))));
        return ClassFile.straightCode(slots + 3, slots, code);
    }
}
