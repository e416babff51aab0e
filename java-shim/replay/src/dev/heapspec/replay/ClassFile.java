package dev.heapspec.replay;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** A class file whose members can be changed, and whose constant pool can grow. */
public final class ClassFile {
    record Attribute(String name, byte[] body) {}

    record Member(int access, String name, String descriptor, List<Attribute> attributes) {}

    static final int CLASS = 7;
    static final int STRING = 8;
    static final int FIELD = 9;
    static final int METHOD = 10;
    static final int INTERFACE_METHOD = 11;
    static final int LDC_W = 0x13;
    static final int ILOAD = 0x15;
    static final int ALOAD_0 = 0x2a;
    static final int IRETURN = 0xac;
    static final int INVOKEVIRTUAL = 0xb6;
    static final int INVOKEINTERFACE = 0xb9;
    static final int CHECKCAST = 0xc0;

    private static final int UTF8 = 1;
    private static final int LONG = 5;
    private static final int DOUBLE = 6;
    private static final int NAME_AND_TYPE = 12;
    private static final int POOL_START = 10;
    /** The first in which code can name a class as a constant. */
    private static final short LEAST_VERSION = 49;
    private static final Pattern TYPE = Pattern.compile("\\[*(L[^;]*;|[A-Z])");

    final String name;
    final String superName;
    final List<Member> fields;
    final List<Member> methods;

    private final byte[] original;
    private final Map<Integer, String> texts = new HashMap<>();
    private final Map<String, Integer> textNumbers = new HashMap<>();
    private final ByteArrayOutputStream added = new ByteArrayOutputStream();
    private final DataOutputStream pool = new DataOutputStream(added);
    private final int poolEnd;
    private final int membersStart;
    private final int membersEnd;
    private int poolSize;

    ClassFile(byte[] original) throws IOException {
        this.original = original;
        ByteBuffer in = ByteBuffer.wrap(original);
        Map<Integer, Integer> classes = readPool(in);
        poolEnd = in.position();
        name = texts.get(classes.get((int) in.getChar(poolEnd + 2)));
        superName = texts.get(classes.get((int) in.getChar(poolEnd + 4)));
        membersStart = poolEnd + 8 + 2 * in.getChar(poolEnd + 6);
        fields = members(in.position(membersStart));
        methods = members(in);
        membersEnd = in.position();
    }

    /** The descriptor of each parameter. */
    static List<String> parameters(String method) {
        String all = method.substring(method.indexOf('(') + 1, method.lastIndexOf(')'));
        return TYPE.matcher(all).results().map(MatchResult::group).toList();
    }

    static String result(String method) {
        return method.substring(method.lastIndexOf(')') + 1);
    }

    /** How far the type's opcode lies after that for an {@code int}. */
    static int kind(String descriptor) {
        return descriptor.startsWith("[") ? 4 : Math.max(0, "IJFDLV".indexOf(descriptor.charAt(0)));
    }

    static int slots(String descriptor) {
        return descriptor.equals("J") || descriptor.equals("D") ? 2 : 1;
    }

    static void emit(ByteBuffer code, int opcode, int operand) {
        code.put((byte) opcode).putShort((short) operand);
    }

    /** What has been put in the buffer. */
    static byte[] bytes(ByteBuffer buffer) {
        return Arrays.copyOf(buffer.array(), buffer.position());
    }

    /** For instructions with no branch, which need no stack map. */
    static Attribute straightCode(int stack, int locals, ByteBuffer code) {
        ByteBuffer body = ByteBuffer.allocate(12 + code.position()).putShort((short) stack).putShort((short) locals);
        return new Attribute("Code", body.putInt(code.position()).put(bytes(code)).array());
    }

    List<Attribute> attributes(ByteBuffer in) {
        List<Attribute> attributes = new ArrayList<>();
        for (int left = in.getChar(); left > 0; left--) {
            Attribute attribute = new Attribute(texts.get((int) in.getChar()), new byte[in.getInt()]);
            in.get(attribute.body);
            attributes.add(attribute);
        }
        return attributes;
    }

    int text(String text) throws IOException {
        if (textNumbers.putIfAbsent(text, poolSize) == null) {
            pool.writeByte(UTF8);
            pool.writeUTF(text);
            poolSize++;
        }
        return textNumbers.get(text);
    }

    int constant(int tag, int... parts) throws IOException {
        pool.writeByte(tag);
        for (int part : parts) {
            pool.writeShort(part);
        }
        return poolSize++;
    }

    int type(String className) throws IOException {
        return constant(CLASS, text(className));
    }

    int member(int tag, String owner, String member, String descriptor) throws IOException {
        return constant(tag, type(owner), constant(NAME_AND_TYPE, text(member), text(descriptor)));
    }

    /** Calls the {@code Function} that lies under its argument on the stack. */
    void emitApply(ByteBuffer code) throws IOException {
        emit(code, INVOKEINTERFACE, member(
                INTERFACE_METHOD, "java/util/function/Function", "apply", "(Ljava/lang/Object;)Ljava/lang/Object;"));
        code.put((byte) 2).put((byte) 0);
    }

    byte[] toBytes() throws IOException {
        ByteArrayOutputStream rest = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(rest);
        out.write(original, poolEnd, membersStart - poolEnd);
        for (List<Member> members : List.of(fields, methods)) {
            out.writeShort(members.size());
            for (Member member : members) {
                out.writeShort(member.access);
                out.writeShort(text(member.name));
                out.writeShort(text(member.descriptor));
                out.writeShort(member.attributes.size());
                for (Attribute attribute : member.attributes) {
                    out.writeShort(text(attribute.name));
                    out.writeInt(attribute.body.length);
                    out.write(attribute.body);
                }
            }
        }
        out.write(original, membersEnd, original.length - membersEnd);
        if (poolSize > Character.MAX_VALUE) {
            throw new IOException("the class has too many constants to take a stub");
        }
        ByteBuffer all = ByteBuffer.allocate(poolEnd + added.size() + rest.size());
        all.put(original, 0, poolEnd).put(added.toByteArray()).put(rest.toByteArray());
        return all.putShort(6, (short) Math.max(all.getShort(6), LEAST_VERSION)).putShort(8, (short) poolSize).array();
    }

    /** Gives the number of each class's name. */
    private Map<Integer, Integer> readPool(ByteBuffer in) throws IOException {
        Map<Integer, Integer> classes = new HashMap<>();
        poolSize = in.position(POOL_START - 2).getChar();
        int index = 1;
        while (index < poolSize) {
            int tag = in.get();
            if (tag == UTF8) {
                texts.put(index, new DataInputStream(
                        new ByteArrayInputStream(original, in.position(), in.remaining())).readUTF());
                textNumbers.put(texts.get(index), index);
            } else if (tag == CLASS) {
                classes.put(index, (int) in.getChar(in.position()));
            }
            int length = switch (tag) {
                case UTF8 -> in.getChar();
                case LONG, DOUBLE -> 8;
                // With those of a method type, a module and a package.
                case CLASS, STRING, 16, 19, 20 -> 2;
                // A method handle.
                case 15 -> 3;
                default -> 4;
            };
            in.position(in.position() + length);
            index += tag == LONG || tag == DOUBLE ? 2 : 1;
        }
        return classes;
    }

    private List<Member> members(ByteBuffer in) {
        List<Member> members = new ArrayList<>();
        for (int left = in.getChar(); left > 0; left--) {
            int access = in.getChar();
            String member = texts.get((int) in.getChar());
            members.add(new Member(access, member, texts.get((int) in.getChar()), attributes(in)));
        }
        return members;
    }
}
