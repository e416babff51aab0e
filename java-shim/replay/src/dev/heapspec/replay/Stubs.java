package dev.heapspec.replay;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Rewrites a class file so that some methods pass their arguments to the handle that {@link Answers} has for them. */
public final class Stubs {
    private static final Pattern TYPE = Pattern.compile("\\[*(L[^;]*;|[A-Z])");
    private static final int POOL_START = 10;
    /** The first in which code can name a class as a constant. */
    private static final short LEAST_VERSION = 49;
    private static final int UTF8 = 1;
    private static final int LONG = 5;
    private static final int DOUBLE = 6;
    private static final int CLASS = 7;
    private static final int STRING = 8;
    private static final int METHOD = 10;
    private static final int INTERFACE_METHOD = 11;
    private static final int NAME_AND_TYPE = 12;
    private static final int LDC_W = 0x13;
    private static final int ILOAD = 0x15;
    private static final int IRETURN = 0xac;
    private static final int INVOKEVIRTUAL = 0xb6;
    private static final int INVOKEINTERFACE = 0xb9;
    private static final int CHECKCAST = 0xc0;

    private final byte[] original;
    private final ByteBuffer in;
    private final Map<Integer, String> texts = new HashMap<>();
    private final ByteArrayOutputStream added = new ByteArrayOutputStream();
    private final DataOutputStream pool = new DataOutputStream(added);
    private int poolSize;
    private int thisClass;

    private Stubs(byte[] original) {
        this.original = original;
        this.in = ByteBuffer.wrap(original);
    }

    static byte[] rewrite(byte[] classFile, Set<String> methods) throws IOException {
        return new Stubs(classFile).withStubs(methods);
    }

    /** The descriptor of each parameter. */
    static List<String> parameters(String method) {
        String all = method.substring(method.indexOf('(') + 1, method.lastIndexOf(')'));
        return TYPE.matcher(all).results().map(MatchResult::group).toList();
    }

    private byte[] withStubs(Set<String> methods) throws IOException {
        readPool();
        int poolEnd = in.position();
        skip(2);
        thisClass = in.getChar();
        skip(2);
        skip(2 * in.getChar());
        for (int fields = in.getChar(); fields > 0; fields--) {
            skipMember();
        }
        ByteArrayOutputStream rest = new ByteArrayOutputStream();
        int count = in.getChar();
        rest.write(original, poolEnd, in.position() - poolEnd);
        for (; count > 0; count--) {
            int start = in.position();
            String method = texts.get((int) in.getChar(start + 2)) + texts.get((int) in.getChar(start + 4));
            skipMember();
            if (methods.contains(method)) {
                writeStub(new DataOutputStream(rest), start, method);
            } else {
                rest.write(original, start, in.position() - start);
            }
        }
        if (poolSize > Character.MAX_VALUE) {
            throw new IOException("the class has too many constants to take a stub");
        }
        return ByteBuffer.allocate(poolEnd + added.size() + rest.size() + in.remaining())
                .put(original, 0, poolEnd).put(added.toByteArray()).put(rest.toByteArray()).put(in)
                .putShort(6, (short) Math.max(in.getShort(6), LEAST_VERSION)).putShort(8, (short) poolSize).array();
    }

    private void readPool() throws IOException {
        poolSize = in.position(POOL_START - 2).getChar();
        int index = 1;
        while (index < poolSize) {
            int tag = in.get();
            if (tag == UTF8) {
                texts.put(index, new DataInputStream(
                        new ByteArrayInputStream(original, in.position(), in.remaining())).readUTF());
            }
            skip(switch (tag) {
                case UTF8 -> in.getChar();
                case LONG, DOUBLE -> 8;
                // With those of a method type, a module and a package.
                case CLASS, STRING, 16, 19, 20 -> 2;
                // A method handle.
                case 15 -> 3;
                default -> 4;
            });
            index += tag == LONG || tag == DOUBLE ? 2 : 1;
        }
    }

    private void skip(int bytes) {
        in.position(in.position() + bytes);
    }

    private void skipMember() {
        skip(6);
        for (int attributes = in.getChar(); attributes > 0; attributes--) {
            skip(2);
            skip(in.getInt());
        }
    }

    /** The code has no branch, so it needs no stack map. */
    private void writeStub(DataOutputStream out, int start, String method) throws IOException {
        int access = in.getChar(start);
        String descriptor = method.substring(method.indexOf('('));
        ByteBuffer code = ByteBuffer.allocate(1024);
        emit(code, LDC_W, thisClass);
        emit(code, INVOKEVIRTUAL, member(METHOD, "java/lang/Class", "getClassLoader", "()Ljava/lang/ClassLoader;"));
        emit(code, INVOKEINTERFACE,
                member(INTERFACE_METHOD, "java/util/function/Supplier", "get", "()Ljava/lang/Object;"));
        code.put((byte) 1).put((byte) 0);
        emit(code, LDC_W, constant(STRING, text(method)));
        emit(code, INVOKEINTERFACE, member(
                INTERFACE_METHOD, "java/util/function/Function", "apply", "(Ljava/lang/Object;)Ljava/lang/Object;"));
        code.put((byte) 2).put((byte) 0);
        emit(code, CHECKCAST, constant(CLASS, text("java/lang/invoke/MethodHandle")));
        int slots = Modifier.isStatic(access) ? 0 : 1;
        for (String parameter : parameters(method)) {
            code.put((byte) (ILOAD + kind(parameter))).put((byte) slots);
            slots += parameter.equals("J") || parameter.equals("D") ? 2 : 1;
        }
        emit(code, INVOKEVIRTUAL, member(METHOD, "java/lang/invoke/MethodHandle", "invoke", descriptor));
        code.put((byte) (IRETURN + kind(descriptor.substring(descriptor.lastIndexOf(')') + 1))));

        out.writeShort(access & ~(Modifier.ABSTRACT | Modifier.NATIVE));
        out.write(original, start + 2, 4);
        // A proxy reads the `throws` clause.
        List<byte[]> kept = attributesBesidesCode(start);
        out.writeShort(kept.size() + 1);
        for (byte[] attribute : kept) {
            out.write(attribute);
        }
        out.writeShort(text("Code"));
        out.writeInt(12 + code.position());
        out.writeShort(slots + 2);
        out.writeShort(slots);
        out.writeInt(code.position());
        out.write(code.array(), 0, code.position());
        // No handlers, and no attributes.
        out.writeInt(0);
    }

    private List<byte[]> attributesBesidesCode(int member) {
        List<byte[]> kept = new ArrayList<>();
        int start = member + 8;
        for (int left = in.getChar(member + 6); left > 0; left--) {
            int end = start + 6 + in.getInt(start + 2);
            if (!texts.get((int) in.getChar(start)).equals("Code")) {
                kept.add(Arrays.copyOfRange(original, start, end));
            }
            start = end;
        }
        return kept;
    }

    private static void emit(ByteBuffer code, int opcode, int constant) {
        code.put((byte) opcode).putShort((short) constant);
    }

    /** How far the type's opcode lies after that for an {@code int}. */
    private static int kind(String descriptor) {
        return descriptor.startsWith("[") ? 4 : Math.max(0, "IJFDLV".indexOf(descriptor.charAt(0)));
    }

    private int text(String text) throws IOException {
        pool.writeByte(UTF8);
        pool.writeUTF(text);
        return poolSize++;
    }

    private int constant(int tag, int... parts) throws IOException {
        pool.writeByte(tag);
        for (int part : parts) {
            pool.writeShort(part);
        }
        return poolSize++;
    }

    private int member(int tag, String owner, String name, String descriptor) throws IOException {
        return constant(tag, constant(CLASS, text(owner)), constant(NAME_AND_TYPE, text(name), text(descriptor)));
    }
}
