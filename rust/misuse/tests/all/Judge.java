package gen;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Set;
import java.util.TreeSet;

/** Runs every client on every input that it can tell apart, and prints its name and what it threw. */
public final class Judge {
    private Judge() { }

    public static void main(String[] classes) throws ReflectiveOperationException {
        for (Method client : Class.forName(classes[0]).getMethods()) {
            if (client.getName().startsWith("client")) {
                System.out.println(client.getName() + " " + String.join(" ", thrownBy(client)));
            }
        }
    }

    private static Set<String> thrownBy(Method client) throws IllegalAccessException {
        Set<String> thrown = new TreeSet<>();
        for (int flags = 0; flags < 4; flags++) {
            for (int n = -2; n <= 8; n++) {
                try {
                    client.invoke(null, (flags & 1) != 0, (flags & 2) != 0, n);
                } catch (InvocationTargetException failure) {
                    thrown.add(failure.getCause().getClass().getName());
                }
            }
        }
        return thrown;
    }
}
