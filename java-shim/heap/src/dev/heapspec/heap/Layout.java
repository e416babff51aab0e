package dev.heapspec.heap;

import java.lang.invoke.MethodType;
import java.lang.ref.Reference;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.List;

/** What a snapshot records of the objects of one class. */
public final class Layout {
    /** The order of these is part of the wire format. */
    public enum Kind { OBJECT, ENUM, ARRAY, STRING, BOX, CLASS, OPAQUE }

    /** These lead to the whole JVM, or change without the program's doing. */
    private static final List<Class<?>> MACHINERY = List.of(
            ClassLoader.class, Thread.class, ThreadGroup.class, Module.class, ModuleLayer.class,
            Reference.class, AccessibleObject.class, ProtectionDomain.class, MethodType.class,
            java.lang.invoke.MethodHandle.class, java.lang.invoke.VarHandle.class,
            java.io.PrintStream.class);

    private static final ClassValue<Layout> LAYOUTS = new ClassValue<>() {
        @Override
        protected Layout computeValue(Class<?> type) {
            return new Layout(type);
        }
    };

    public final Class<?> type;
    public final Kind kind;
    /** Inherited ones first. */
    public final List<Memory.Slot> fields = new ArrayList<>();
    /** Declared ones only. */
    public final List<Memory.Slot> statics = new ArrayList<>();
    public final Contents contents;

    private Layout(Class<?> type) {
        Kind found = kindOf(type);
        if (found == Kind.OBJECT || found == Kind.ENUM) {
            found = readFields(type) ? found : Kind.OPAQUE;
        }
        this.type = type;
        this.kind = found;
        this.contents = Contents.of(type);
    }

    /** The layout of a class. */
    public static Layout of(Class<?> type) {
        return LAYOUTS.get(type);
    }

    /** Whether the JDK defines this class. */
    public static boolean inJdk(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }

    private boolean readFields(Class<?> owner) {
        Field[] declared;
        try {
            declared = owner.getDeclaredFields();
        } catch (LinkageError missingFieldType) {
            return false;
        }
        // A stack trace is the JVM's business, and large.
        if (owner == Throwable.class) {
            return true;
        }
        if (owner.getSuperclass() != null) {
            Layout inherited = of(owner.getSuperclass());
            if (inherited.kind == Kind.OPAQUE) {
                return false;
            }
            fields.addAll(inherited.fields);
        }
        for (Field field : declared) {
            if (!field.getName().startsWith("$jacoco")) {
                (Modifier.isStatic(field.getModifiers()) ? statics : fields).add(new Memory.Slot(field));
            }
        }
        return true;
    }

    private static Kind kindOf(Class<?> type) {
        if (type.isArray()) {
            return Kind.ARRAY;
        } else if (type == String.class) {
            return Kind.STRING;
        } else if (type == Class.class) {
            return Kind.CLASS;
        } else if (MethodType.methodType(type).hasWrappers()) {
            return Kind.BOX;
        } else if (Enum.class.isAssignableFrom(type)) {
            return Kind.ENUM;
        }
        for (Class<?> machinery : MACHINERY) {
            if (machinery.isAssignableFrom(type)) {
                return Kind.OPAQUE;
            }
        }
        return Kind.OBJECT;
    }
}
