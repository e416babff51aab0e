package dev.heapspec.agent;

import dev.heapspec.heap.Memory;
import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.ClassFileTransformer;
import java.lang.invoke.MethodType;
import java.security.ProtectionDomain;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.SimpleRemapper;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Gives probes to the methods whose calls are to be checked. */
final class Instrumenter implements ClassFileTransformer {
    private final Options options;
    private final Targets targets;
    private final Recorder recorder;

    Instrumenter(Options options, Targets targets, Recorder recorder) throws IOException, ReflectiveOperationException {
        this.options = options;
        this.targets = targets;
        this.recorder = recorder;
        connectProbe();
    }

    private void connectProbe() throws IOException, ReflectiveOperationException {
        ClassWriter writer = new ClassWriter(0);
        try (InputStream in = Instrumenter.class.getResourceAsStream("Probe.class")) {
            SimpleRemapper rename = new SimpleRemapper(Opcodes.ASM9, "dev/heapspec/agent/Probe", Probes.PROBE);
            new ClassReader(in).accept(new ClassRemapper(writer, rename), 0);
        }
        Class<?> probe = Memory.define(Probes.PROBE.replace('/', '.'), writer.toByteArray(), null);
        MethodType type = MethodType.methodType(
                void.class, IntPredicate.class, BiFunction.class, BiConsumer.class, BiConsumer.class);
        Memory.call(Memory.LOOKUP.findStatic(probe, "connect", type),
                (IntPredicate) recorder::wanted,
                (BiFunction<Integer, Object[], Object>) recorder::enter,
                (BiConsumer<Object, Object>) (call, result) -> recorder.leave((Call) call, result, false),
                (BiConsumer<Object, Throwable>) (call, thrown) -> recorder.leave((Call) call, thrown, true));
    }

    @Override
    public byte[] transform(Module module, ClassLoader loader, String name, Class<?> redefined,
            ProtectionDomain domain, byte[] bytes) {
        if (name == null || Collector.isForeign(module, loader, name)) {
            return null;
        }
        String dotted = name.replace('/', '.');
        boolean validated = options.validate && options.includes(dotted, false);
        if (!validated && !targets.covers(dotted) || options.excludes(dotted)) {
            return null;
        }
        Set<String> tooLarge = new HashSet<>();
        while (true) {
            try {
                return instrument(loader, bytes, validated, tooLarge);
            } catch (MethodTooLargeException e) {
                if (!tooLarge.add(e.getMethodName() + e.getDescriptor())) {
                    return null;
                }
                Agent.warn(dotted + "#" + e.getMethodName() + " is not checked: probes would take it past 64 KB");
            } catch (RuntimeException e) {
                Agent.warn(dotted + " is not checked: " + e);
                return null;
            }
        }
    }

    private byte[] instrument(ClassLoader loader, byte[] bytes, boolean validated, Set<String> tooLarge) {
        ClassReader reader = new ClassReader(bytes);
        ClassNode node = new ClassNode();
        reader.accept(node, ClassReader.EXPAND_FRAMES);
        String dotted = node.name.replace('/', '.');
        Site.Owner owner = new Site.Owner(dotted, loader, staticOwners(node));
        boolean withFrames = (node.version & 0xFFFF) >= Opcodes.V1_6;
        for (MethodNode method : node.methods) {
            boolean contracted = (method.access & Opcodes.ACC_SYNTHETIC) == 0 && targets.covers(dotted, method);
            boolean eligible = method.instructions.size() > 0 && !method.name.startsWith("$jacoco")
                    && !tooLarge.contains(method.name + method.desc);
            if (eligible && (validated || contracted)) {
                Site site = new Site(owner, method.name, method.desc, validated, contracted);
                new Probes(node.name, method, withFrames).insert(recorder.register(site));
            }
        }
        ClassWriter writer = new ClassWriter(reader, 0);
        node.accept(writer);
        return writer.toByteArray();
    }

    /** The class, and those whose static fields its code names. */
    private static Set<String> staticOwners(ClassNode node) {
        Set<String> owners = new LinkedHashSet<>(Set.of(node.name.replace('/', '.')));
        for (MethodNode method : node.methods) {
            for (AbstractInsnNode instruction : method.instructions) {
                boolean isStatic = instruction.getOpcode() == Opcodes.GETSTATIC
                        || instruction.getOpcode() == Opcodes.PUTSTATIC;
                if (isStatic && instruction instanceof FieldInsnNode field && !field.owner.startsWith("java/")) {
                    owners.add(field.owner.replace('/', '.'));
                }
            }
        }
        return owners;
    }
}
