package dev.heapspec.agent;

import static org.objectweb.asm.Opcodes.AASTORE;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACONST_NULL;
import static org.objectweb.asm.Opcodes.ALOAD;
import static org.objectweb.asm.Opcodes.ANEWARRAY;
import static org.objectweb.asm.Opcodes.ARETURN;
import static org.objectweb.asm.Opcodes.ASTORE;
import static org.objectweb.asm.Opcodes.ATHROW;
import static org.objectweb.asm.Opcodes.DUP;
import static org.objectweb.asm.Opcodes.DUP2;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.ILOAD;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.IRETURN;
import static org.objectweb.asm.Opcodes.ISTORE;
import static org.objectweb.asm.Opcodes.NEW;
import static org.objectweb.asm.Opcodes.NOP;
import static org.objectweb.asm.Opcodes.RETURN;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.FrameNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.JumpInsnNode;
import org.objectweb.asm.tree.LabelNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.TryCatchBlockNode;
import org.objectweb.asm.tree.TypeInsnNode;
import org.objectweb.asm.tree.VarInsnNode;

/**
 * Puts probes at one method's entry and exits. It patches the stack map frames in place of computing
 * them, which would load classes.
 */
final class Probes {
    static final String PROBE = "java/lang/HeapspecProbe";

    private static final String OBJECT = "java/lang/Object";
    private static final String THROWABLE = "java/lang/Throwable";
    private static final String ANY = "Ljava/lang/Object;";
    /** Indexed by {@link Type#getSort}. */
    private static final String[] BOXES =
        {null, "Boolean", "Character", "Byte", "Short", "Integer", "Float", "Long", "Double"};

    private final String owner;
    private final MethodNode method;
    private final boolean withFrames;
    private final boolean constructor;
    /** The local that holds the call's token. */
    private final int token;

    Probes(String owner, MethodNode method, boolean withFrames) {
        this.owner = owner;
        this.method = method;
        this.withFrames = withFrames;
        this.constructor = method.name.equals("<init>");
        this.token = method.maxLocals;
    }

    /** Does nothing to a constructor of a form that no Java compiler writes. */
    void insert(int site) {
        AbstractInsnNode superCall = constructor ? superCall() : null;
        if (constructor && superCall == null) {
            return;
        }
        InsnList code = method.instructions;
        for (AbstractInsnNode instruction : code.toArray()) {
            if (instruction instanceof FrameNode frame) {
                frame.local = withToken(frame.local);
            } else if (instruction.getOpcode() >= IRETURN && instruction.getOpcode() <= RETURN) {
                code.insertBefore(instruction, onReturn(instruction.getOpcode()));
            }
        }
        // No handler may cover the call of a superclass's constructor.
        LabelNode start = new LabelNode();
        if (constructor) {
            code.insert(superCall, start);
        } else {
            code.insert(start);
        }
        code.insert(onEntry(site));
        LabelNode handler = new LabelNode();
        code.add(handler);
        code.add(onThrow());
        method.tryCatchBlocks.add(new TryCatchBlockNode(start, handler, handler, null));
        method.maxLocals++;
        method.maxStack += 6;
    }

    /** The one instruction after which {@code this} is initialised and stays in local 0, if there is one. */
    private AbstractInsnNode superCall() {
        AbstractInsnNode found = null;
        int pending = 0;
        for (AbstractInsnNode instruction : method.instructions) {
            int opcode = instruction.getOpcode();
            if (opcode == NEW) {
                pending++;
            } else if (instruction instanceof MethodInsnNode call && call.name.equals("<init>") && pending-- == 0) {
                if (found != null) {
                    return null;
                }
                found = instruction;
                pending = 0;
            } else if (opcode >= ISTORE && opcode <= ASTORE && ((VarInsnNode) instruction).var == 0) {
                return null;
            } else if (instruction instanceof FrameNode frame) {
                Object expected = found == null ? Opcodes.UNINITIALIZED_THIS : owner;
                if (frame.local.isEmpty() || !frame.local.get(0).equals(expected)) {
                    return null;
                }
            }
        }
        return found;
    }

    private InsnList onEntry(int site) {
        InsnList code = new InsnList();
        LabelNode done = new LabelNode();
        code.add(new InsnNode(ACONST_NULL));
        code.add(new VarInsnNode(ASTORE, token));
        code.add(new LdcInsnNode(site));
        code.add(probe("wanted", "(I)Z"));
        code.add(new JumpInsnNode(IFEQ, done));

        Type[] parameters = Type.getArgumentTypes(method.desc);
        List<Object> locals = new ArrayList<>();
        code.add(new LdcInsnNode(site));
        code.add(new LdcInsnNode(parameters.length + 1));
        code.add(new TypeInsnNode(ANEWARRAY, OBJECT));
        int local = 0;
        if ((method.access & ACC_STATIC) == 0) {
            locals.add(constructor ? Opcodes.UNINITIALIZED_THIS : owner);
            if (!constructor) {
                storeArgument(code, 0, Type.getObjectType(owner), 0);
            }
            local++;
        }
        for (int i = 0; i < parameters.length; i++) {
            storeArgument(code, i + 1, parameters[i], local);
            locals.add(frameType(parameters[i]));
            local += parameters[i].getSize();
        }
        code.add(probe("enter", "(I[" + ANY + ")" + ANY));
        code.add(new VarInsnNode(ASTORE, token));
        code.add(done);
        frame(code, locals);
        // The method may begin with a frame of its own, and two cannot share an offset.
        code.add(new InsnNode(NOP));
        return code;
    }

    private static void storeArgument(InsnList code, int index, Type type, int local) {
        code.add(new InsnNode(DUP));
        code.add(new LdcInsnNode(index));
        code.add(new VarInsnNode(type.getOpcode(ILOAD), local));
        if (type.getSort() < Type.ARRAY) {
            String box = "java/lang/" + BOXES[type.getSort()];
            code.add(new MethodInsnNode(INVOKESTATIC, box, "valueOf", "(" + type + ")L" + box + ";"));
        }
        code.add(new InsnNode(AASTORE));
    }

    private InsnList onReturn(int opcode) {
        InsnList code = new InsnList();
        String type = opcode >= ARETURN ? ANY : "IJFD".substring(opcode - IRETURN, opcode - IRETURN + 1);
        if (opcode == RETURN) {
            code.add(constructor ? new VarInsnNode(ALOAD, 0) : new InsnNode(ACONST_NULL));
        } else {
            code.add(new InsnNode(Type.getType(type).getSize() == 2 ? DUP2 : DUP));
        }
        code.add(new VarInsnNode(ALOAD, token));
        code.add(probe("returned", "(" + type + ANY + ")V"));
        return code;
    }

    private InsnList onThrow() {
        InsnList code = new InsnList();
        frame(code, List.of(), THROWABLE);
        code.add(new InsnNode(DUP));
        code.add(new VarInsnNode(ALOAD, token));
        code.add(probe("threw", "(L" + THROWABLE + ";" + ANY + ")V"));
        code.add(new InsnNode(ATHROW));
        return code;
    }

    private void frame(InsnList code, List<Object> locals, Object... stack) {
        if (withFrames) {
            Object[] all = withToken(locals).toArray();
            code.add(new FrameNode(F_NEW, all.length, all, stack.length, stack));
        }
    }

    private List<Object> withToken(List<Object> locals) {
        List<Object> all = new ArrayList<>(locals);
        int slots = 0;
        for (Object local : locals) {
            slots += Opcodes.LONG.equals(local) || Opcodes.DOUBLE.equals(local) ? 2 : 1;
        }
        for (; slots < token; slots++) {
            all.add(Opcodes.TOP);
        }
        all.add(OBJECT);
        return all;
    }

    private static Object frameType(Type type) {
        return switch (type.getSort()) {
            case Type.OBJECT, Type.ARRAY -> type.getInternalName();
            case Type.LONG -> Opcodes.LONG;
            case Type.FLOAT -> Opcodes.FLOAT;
            case Type.DOUBLE -> Opcodes.DOUBLE;
            default -> Opcodes.INTEGER;
        };
    }

    private static MethodInsnNode probe(String name, String descriptor) {
        return new MethodInsnNode(INVOKESTATIC, PROBE, name, descriptor);
    }
}
