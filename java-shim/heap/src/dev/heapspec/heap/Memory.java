package dev.heapspec.heap;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.security.ProtectionDomain;
import java.util.HashMap;
import java.util.Map;

/**
 * Reads and writes any field, and makes objects without running a constructor. It needs no JVM flag
 * and opens no package to the program.
 */
public final class Memory {
    /** May reach every member of every class. */
    public static final MethodHandles.Lookup LOOKUP = trustedLookup();

    private static final Class<?>[] FIELD_TYPES = {
        boolean.class, byte.class, char.class, short.class,
        int.class, long.class, float.class, double.class, Object.class,
    };
    private static final Map<Class<?>, MethodHandle> GETTERS = accessors(true);
    private static final Map<Class<?>, MethodHandle> SETTERS = accessors(false);
    private static final MethodHandle UNINITIALISED =
            unsafe("shouldBeInitialized", boolean.class, Class.class);
    private static final MethodHandle OFFSET = unsafe("objectFieldOffset", long.class, Field.class);
    private static final MethodHandle STATIC_OFFSET =
            unsafe("staticFieldOffset", long.class, Field.class);
    private static final MethodHandle STATIC_BASE =
            unsafe("staticFieldBase", Object.class, Field.class);

    private Memory() {}

    /** A field, and where it lies. */
    public static final class Slot {
        public final Field field;
        private final long offset;
        private final MethodHandle getter;
        private final Object staticBase;

        /** Locates a field. */
        public Slot(Field field) {
            boolean isStatic = Modifier.isStatic(field.getModifiers());
            this.field = field;
            this.offset = (Long) call(isStatic ? STATIC_OFFSET : OFFSET, field);
            this.getter = GETTERS.get(storedAs(field));
            this.staticBase = isStatic ? call(STATIC_BASE, field) : null;
        }

        /** The field's value, boxed. A static field ignores the owner. */
        public Object get(Object owner) {
            Object base = base(owner);
            try {
                return (Object) getter.invokeExact(base, offset);
            } catch (Throwable e) {
                throw unchecked(e);
            }
        }

        /** Stores a value, in a final field too. */
        public void set(Object owner, Object value) {
            Object checked = field.getType().isPrimitive() ? value : field.getType().cast(value);
            call(SETTERS.get(storedAs(field)), base(owner), offset, checked);
        }

        private Object base(Object owner) {
            if (staticBase == null && !field.getDeclaringClass().isInstance(owner)) {
                throw new IllegalArgumentException("the object has no field " + field);
            }
            return staticBase == null ? owner : staticBase;
        }
    }

    /** An object with every field zero. */
    public static Object allocate(Class<?> type) {
        return call(unsafe("allocateInstance", Object.class, Class.class), type);
    }

    /** Whether the class's static initialiser has finished. */
    public static boolean isInitialised(Class<?> type) {
        return !(Boolean) call(UNINITIALISED, type);
    }

    /** Defines a class in any package of any loader; null is the boot loader. */
    public static Class<?> define(String name, byte[] bytes, ClassLoader loader) {
        MethodHandle define = unsafe("defineClass", Class.class, String.class, byte[].class,
                int.class, int.class, ClassLoader.class, ProtectionDomain.class);
        return (Class<?>) call(define, name, bytes, 0, bytes.length, loader, null);
    }

    /** A constructor that makes a {@code type}, but runs only the given one of a superclass. */
    public static Constructor<?> borrow(Class<?> type, Constructor<?> inherited)
            throws ReflectiveOperationException {
        Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
        return (Constructor<?>) factory
                .getMethod("newConstructorForSerialization", Class.class, Constructor.class)
                .invoke(factory.getMethod("getReflectionFactory").invoke(null), type, inherited);
    }

    /** Calls a handle, wrapping only checked exceptions. */
    public static Object call(MethodHandle handle, Object... arguments) {
        try {
            return handle.invokeWithArguments(arguments);
        } catch (Throwable e) {
            throw unchecked(e);
        }
    }

    private static RuntimeException unchecked(Throwable e) {
        if (e instanceof Error error) {
            throw error;
        }
        return e instanceof RuntimeException runtime ? runtime : new IllegalStateException(e);
    }

    private static Class<?> storedAs(Field field) {
        return field.getType().isPrimitive() ? field.getType() : Object.class;
    }

    private static MethodHandles.Lookup trustedLookup() {
        Class<MethodHandles.Lookup> type = MethodHandles.Lookup.class;
        try {
            Field existing = type.getDeclaredField("IMPL_LOOKUP");
            if (existing.trySetAccessible()) {
                return type.cast(existing.get(null));
            }
            Constructor<?> hidden = type.getDeclaredConstructor(Class.class, Class.class, int.class);
            int trustedMode = -1;
            return type.cast(borrow(type, hidden).newInstance(Object.class, null, trustedMode));
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this JVM gives no access to private fields", e);
        }
    }

    private static Map<Class<?>, MethodHandle> accessors(boolean reading) {
        Map<Class<?>, MethodHandle> handles = new HashMap<>();
        for (Class<?> type : FIELD_TYPES) {
            String plain = type.isPrimitive() ? type.getName() : "reference";
            String name = Character.toUpperCase(plain.charAt(0)) + plain.substring(1);
            handles.put(type, reading
                    ? unsafe("get" + name, type, Object.class, long.class)
                            .asType(MethodType.methodType(Object.class, Object.class, long.class))
                    : unsafe("put" + name, void.class, Object.class, long.class, type));
        }
        return handles;
    }

    private static MethodHandle unsafe(String name, Class<?> result, Class<?>... parameters) {
        try {
            Class<?> type = Class.forName("jdk.internal.misc.Unsafe");
            Object instance = call(LOOKUP.findStatic(type, "getUnsafe", MethodType.methodType(type)));
            return LOOKUP.findVirtual(type, name, MethodType.methodType(result, parameters))
                    .bindTo(instance);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("this JVM lacks Unsafe." + name, e);
        }
    }
}
