package dev.heapspec.heap;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;

/** Objects of interfaces and abstract classes. */
public final class StandIns {
    private static final String SUFFIX = "$$StandIn";

    private StandIns() {}

    /** An object of the type, with every field zero. An interface's methods return zero or null. */
    public static Object of(Class<?> type) {
        if (type.isInterface()) {
            return Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, StandIns::answer);
        }
        return Memory.allocate(concrete(type));
    }

    /** The class itself, or for an abstract one a subclass that adds nothing. */
    public static synchronized Class<?> concrete(Class<?> type) {
        if (!Modifier.isAbstract(type.getModifiers())) {
            return type;
        }
        String name = type.getName() + SUFFIX;
        try {
            return Class.forName(name, false, type.getClassLoader());
        } catch (ClassNotFoundException notYetDefined) {
            return Memory.define(name, subclass(name, type.getName()), type.getClassLoader());
        }
    }

    /** The type that a class stands in for, which for most classes is the class itself. */
    public static Class<?> standsFor(Class<?> type) {
        if (type.getName().endsWith(SUFFIX)) {
            return type.getSuperclass();
        }
        boolean nameless = Proxy.isProxyClass(type) || type.isHidden();
        return nameless && type.getInterfaces().length == 1 ? type.getInterfaces()[0] : type;
    }

    private static Object answer(Object self, Method method, Object[] arguments) throws Throwable {
        Class<?> owner = method.getDeclaringClass();
        if (owner == Object.class) {
            return switch (method.getName()) {
                case "equals" -> self == arguments[0];
                case "hashCode" -> System.identityHashCode(self);
                default -> "stand-in";
            };
        } else if (method.isDefault()) {
            return Memory.LOOKUP.unreflectSpecial(method, owner).asFixedArity().bindTo(self)
                    .invokeWithArguments(arguments == null ? new Object[0] : arguments);
        }
        Class<?> result = method.getReturnType();
        return result == void.class ? null : Array.get(Array.newInstance(result, 1), 0);
    }

    /** The class file of a public class with no members. */
    public static byte[] subclass(String name, String parent) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            out.writeInt(0xCAFEBABE);
            out.writeInt(52);
            out.writeShort(5);
            int entry = 1;
            for (String className : new String[] {name, parent}) {
                out.writeByte(1);
                out.writeUTF(className.replace('.', '/'));
                out.writeByte(7);
                out.writeShort(entry);
                entry += 2;
            }
            // Public; this class; its parent; no interfaces, fields, methods or attributes.
            for (int value : new int[] {0x21, 2, 4, 0, 0, 0, 0}) {
                out.writeShort(value);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }
}
