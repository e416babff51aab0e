import java.io.ByteArrayInputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;

/** Runs each public method of a case that takes no argument, and prints how it ended. */
public final class Outcomes {
    private Outcomes() { }

    public static void main(String[] none) throws ReflectiveOperationException {
        System.setIn(new ByteArrayInputStream("1 2".getBytes(StandardCharsets.UTF_8)));
        for (Method method : Class.forName("demo.Clients").getDeclaredMethods()) {
            if (Modifier.isPublic(method.getModifiers()) && method.getParameterCount() == 0) {
                System.out.println("outcome " + method.getName() + " " + outcomeOf(method));
            }
        }
    }

    private static String outcomeOf(Method method) throws IllegalAccessException {
        try {
            method.invoke(null);
            return "returned";
        } catch (InvocationTargetException failure) {
            return failure.getCause().getClass().getName();
        }
    }
}
