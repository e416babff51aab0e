package dev.heapspec.replay;

import dev.heapspec.heap.Memory;
import dev.heapspec.heap.StandIns;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOError;
import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.ClassDefinition;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.invoke.MethodType;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;

/** Has methods of the JDK ask a listener before they run, on this thread and until it is closed. */
public final class Hooks implements Function<Object[], Object> {
    interface Listener {
        /** The result to give in place of the method's, or null to let it run. */
        Object hear(String method, Object receiver, Object[] arguments) throws ReflectiveOperationException;
    }

    /** The one class that the JDK's code and every copy of this class can all see. */
    private static final String BOARD = "java/util/HeapspecHooks";
    private static final String OBJECT = "Ljava/lang/Object;";
    private static final int BIPUSH = 0x10;
    private static final int ALOAD_1 = 0x2b;
    private static final int AASTORE = 0x53;
    private static final int POP = 0x57;
    private static final int DUP = 0x59;
    private static final int GETSTATIC = 0xb2;
    private static final int PUTSTATIC = 0xb3;
    private static final int INVOKESTATIC = 0xb8;
    private static final int ANEWARRAY = 0xbd;
    private static final int IFNULL = 0xc6;
    private static final int SAME_LOCALS_1_STACK_ITEM = 247;
    private static final int SAME_FRAME_EXTENDED = 251;
    private static final int FULL_FRAME = 255;
    private static final int UNINITIALISED = 8;

    /** What went wrong in a listener, or null. */
    Exception fault;

    private final Thread thread = Thread.currentThread();
    private final List<Listener> listeners = new ArrayList<>();
    private final List<ClassDefinition> originals = new ArrayList<>();
    private Instrumentation instrumentation;
    private Lock lock;
    private boolean isBusy = true;

    /** The sites are names of methods, with spaces between them, by class. Those that this JDK lacks are left out. */
    void add(Listener listener, Map<String, String> sites) throws IOException, ReflectiveOperationException {
        isBusy = true;
        if (lock == null) {
            Class<?> board = board();
            instrumentation = (Instrumentation) board.getField("instrumentation").get(null);
            lock = (Lock) board.getField("lock").get(null);
            lock.lock();
            // Linking this class's code loads classes, which must not itself run into a hook.
            Function<Object[], Object> handler = this;
            handler.apply(new Object[0]);
            board.getField("handler").set(null, handler);
        }
        List<ClassDefinition> hooked = new ArrayList<>();
        for (Map.Entry<String, String> site : sites.entrySet()) {
            try (InputStream in = Object.class.getModule().getResourceAsStream(site.getKey() + ".class")) {
                if (in != null) {
                    Class<?> type = Class.forName(site.getKey().replace('/', '.'));
                    byte[] bytes = in.readAllBytes();
                    originals.add(new ClassDefinition(type, bytes));
                    hooked.add(new ClassDefinition(type, withHooks(bytes, List.of(site.getValue().split(" ")))));
                }
            }
        }
        redefine(hooked);
        listeners.add(listener);
        isBusy = false;
    }

    /** Puts the JDK's own code back. */
    void close() throws ReflectiveOperationException {
        isBusy = true;
        listeners.clear();
        if (lock != null) {
            try {
                redefine(originals);
            } finally {
                lock.unlock();
            }
        }
    }

    /** What a hooked method calls, with its name, its receiver and its arguments. */
    @Override
    public Object apply(Object[] call) {
        if (Thread.currentThread() != thread || isBusy) {
            return null;
        }
        isBusy = true;
        try {
            for (Listener listener : listeners) {
                Object result = listener.hear((String) call[0], call[1], Arrays.copyOfRange(call, 2, call.length));
                if (result != null) {
                    return result;
                }
            }
        } catch (ReflectiveOperationException | RuntimeException e) {
            fault = e;
        } finally {
            isBusy = false;
        }
        return null;
    }

    private void redefine(List<ClassDefinition> classes) throws ReflectiveOperationException {
        try {
            instrumentation.redefineClasses(classes.toArray(new ClassDefinition[0]));
        } catch (UnmodifiableClassException e) {
            throw new ReflectiveOperationException(e);
        }
    }

    private static Class<?> board() throws IOException, ReflectiveOperationException {
        String name = BOARD.replace('/', '.');
        synchronized (Instrumentation.class) {
            Class<?> board;
            try {
                board = Class.forName(name, true, null);
            } catch (ClassNotFoundException notYetDefined) {
                board = Memory.define(name, boardClass(), null);
                board.getField("lock").set(null, new ReentrantLock());
            }
            if (board.getField("instrumentation").get(null) == null) {
                startAsAgent(name);
            }
            return board;
        }
    }

    /** Three static fields, and an {@code agentmain} that sets one of them. */
    private static byte[] boardClass() throws IOException {
        ClassFile file = new ClassFile(StandIns.subclass(BOARD, "java/lang/Object"));
        int access = Modifier.PUBLIC | Modifier.STATIC;
        for (String field : List.of("handler", "instrumentation", "lock")) {
            file.fields.add(new ClassFile.Member(access | Modifier.VOLATILE, field, OBJECT, List.of()));
        }
        ByteBuffer code = ByteBuffer.allocate(8).put((byte) ALOAD_1);
        ClassFile.emit(code, PUTSTATIC, file.member(ClassFile.FIELD, BOARD, "instrumentation", OBJECT));
        code.put((byte) (ClassFile.IRETURN + ClassFile.kind("V")));
        String descriptor = "(Ljava/lang/String;Ljava/lang/instrument/Instrumentation;)V";
        file.methods.add(
                new ClassFile.Member(access, "agentmain", descriptor, List.of(ClassFile.straightCode(1, 2, code))));
        return file.toBytes();
    }

    /** As the launcher does for an executable jar, which takes no JVM flag. */
    private static void startAsAgent(String className) throws ReflectiveOperationException {
        Manifest manifest = new Manifest();
        Map.of("Manifest-Version", "1.0", "Launcher-Agent-Class", className, "Can-Redefine-Classes", "true")
                .forEach(manifest.getMainAttributes()::putValue);
        File jar;
        try {
            jar = File.createTempFile("heapspec", ".jar");
            jar.deleteOnExit();
            try (FileOutputStream out = new FileOutputStream(jar)) {
                new JarOutputStream(out, manifest).close();
            }
        } catch (IOException e) {
            throw new IOError(e);
        }
        Class<?> launcher = Class.forName("sun.instrument.InstrumentationImpl");
        MethodType type = MethodType.methodType(void.class, String.class);
        Memory.call(Memory.LOOKUP.findStatic(launcher, "loadAgent", type), jar.getPath());
    }

    private static byte[] withHooks(byte[] bytes, List<String> names) throws IOException {
        ClassFile file = new ClassFile(bytes);
        for (ClassFile.Member method : file.methods) {
            List<ClassFile.Attribute> attributes = method.attributes();
            for (int i = 0; i < attributes.size() && names.contains(method.name()); i++) {
                if (attributes.get(i).name().equals("Code")) {
                    attributes.set(i, prefixed(file, question(file, method), attributes.get(i).body()));
                }
            }
        }
        return file.toBytes();
    }

    /** Asks the handler, and returns its answer if that is not null. The last instruction drops the null. */
    private static byte[] question(ClassFile file, ClassFile.Member method) throws IOException {
        List<String> parameters = ClassFile.parameters(method.descriptor());
        ByteBuffer code = ByteBuffer.allocate(1024);
        ClassFile.emit(code, GETSTATIC, file.member(ClassFile.FIELD, BOARD, "handler", OBJECT));
        ClassFile.emit(code, ClassFile.CHECKCAST, file.type("java/util/function/Function"));
        code.put((byte) BIPUSH).put((byte) (parameters.size() + 2));
        ClassFile.emit(code, ANEWARRAY, file.type("java/lang/Object"));
        code.put((byte) DUP).put((byte) BIPUSH).put((byte) 0);
        ClassFile.emit(code, ClassFile.LDC_W, file.constant(ClassFile.STRING, file.text(method.name())));
        code.put((byte) AASTORE);
        int slot = Modifier.isStatic(method.access()) ? 0 : 1;
        if (slot == 1) {
            code.put((byte) DUP).put((byte) BIPUSH).put((byte) 1).put((byte) ClassFile.ALOAD_0).put((byte) AASTORE);
        }
        for (int i = 0; i < parameters.size(); i++) {
            String type = parameters.get(i);
            code.put((byte) DUP).put((byte) BIPUSH).put((byte) (i + 2));
            code.put((byte) (ClassFile.ILOAD + ClassFile.kind(type))).put((byte) slot);
            if (type.length() == 1) {
                String descriptor = "(" + type + ")L" + holder(type) + ";";
                ClassFile.emit(code, INVOKESTATIC, file.member(ClassFile.METHOD, holder(type), "valueOf", descriptor));
            }
            code.put((byte) AASTORE);
            slot += ClassFile.slots(type);
        }
        file.emitApply(code);
        String result = ClassFile.result(method.descriptor());
        ByteBuffer exit = ByteBuffer.allocate(8);
        ClassFile.emit(exit, ClassFile.CHECKCAST, file.type(holder(result)));
        if (result.length() == 1 && !result.equals("V")) {
            String getter = MethodType.fromMethodDescriptorString("()" + result, null).returnType() + "Value";
            ClassFile.emit(exit, ClassFile.INVOKEVIRTUAL,
                    file.member(ClassFile.METHOD, holder(result), getter, "()" + result));
        }
        exit.put((byte) (ClassFile.IRETURN + ClassFile.kind(result)));
        ClassFile.emit(code.put((byte) DUP), IFNULL, 3 + exit.position());
        return ClassFile.bytes(code.put(ClassFile.bytes(exit)).put((byte) POP));
    }

    /** The class of the objects that carry a value of this type. */
    private static String holder(String descriptor) {
        MethodType type = MethodType.fromMethodDescriptorString("()" + descriptor, null);
        return type.wrap().returnType().getName().replace('.', '/');
    }

    /** Frames count from the one before, so one more at the last instruction of the question keeps the rest right. */
    private static ClassFile.Attribute prefixed(ClassFile file, byte[] question, byte[] body) throws IOException {
        ByteBuffer in = ByteBuffer.wrap(body);
        ByteBuffer out = ByteBuffer.allocate(body.length + question.length + 32);
        // A switch is aligned to four bytes, and a zero does nothing.
        int shift = (question.length + 3) / 4 * 4;
        out.putShort((short) Math.max(in.getChar(), 6)).putShort(in.getShort());
        byte[] code = new byte[in.getInt()];
        in.get(code);
        out.putInt(shift + code.length).put(new byte[shift - question.length]).put(question).put(code);
        int handlers = in.getChar();
        out.putShort((short) handlers);
        for (int i = 0; i < 4 * handlers; i++) {
            out.putShort((short) (in.getChar() + (i % 4 == 3 ? 0 : shift)));
        }
        ByteBuffer frames = ByteBuffer.wrap(file.attributes(in).stream()
                .filter(it -> it.name().equals("StackMapTable")).map(ClassFile.Attribute::body)
                .findFirst().orElse(new byte[2]));
        shiftAllocations(frames.duplicate(), shift);
        out.putShort((short) 1).putShort((short) file.text("StackMapTable")).putInt(frames.remaining() + 6);
        ClassFile.emit(out.putShort((short) (frames.getChar() + 1)), SAME_LOCALS_1_STACK_ITEM, shift - 1);
        ClassFile.emit(out, ClassFile.CLASS, file.type("java/lang/Object"));
        return new ClassFile.Attribute("Code", ClassFile.bytes(out.put(frames)));
    }

    /** A frame names an object under construction by the offset of its {@code new} (JVMS 4.7.4). */
    private static void shiftAllocations(ByteBuffer frames, int shift) {
        for (int left = frames.getChar(); left > 0; left--) {
            int kind = Byte.toUnsignedInt(frames.get());
            frames.position(frames.position() + (kind >= SAME_LOCALS_1_STACK_ITEM ? 2 : 0));
            if (kind == FULL_FRAME) {
                shiftTypes(frames, frames.getChar(), shift);
                shiftTypes(frames, frames.getChar(), shift);
            } else {
                boolean hasItem = kind / 64 == 1 || kind == SAME_LOCALS_1_STACK_ITEM;
                shiftTypes(frames, hasItem ? 1 : kind - SAME_FRAME_EXTENDED, shift);
            }
        }
    }

    private static void shiftTypes(ByteBuffer frames, int count, int shift) {
        for (int i = 0; i < count; i++) {
            int tag = frames.get();
            if (tag == ClassFile.CLASS || tag == UNINITIALISED) {
                frames.putChar((char) (frames.getChar(frames.position()) + (tag == UNINITIALISED ? shift : 0)));
            }
        }
    }
}
