import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Random;

/** Makes random calls on real objects, and prints one line for each walk: the class, then call:outcome pairs. */
class Walks {
    public static void main(String[] subjects) throws Exception {
        Random random = new Random(7);
        for (String subject : subjects) {
            String[] words = subject.split(" ");
            for (int walk = 0; walk < 60; walk++) {
                List<Object> list = new ArrayList<>(List.of(1, 2, 3, 4, 5).subList(0, random.nextInt(6)));
                Object object = words[0].endsWith("Itr") ? list.iterator() : make(Class.forName(words[0]));
                StringBuilder line = new StringBuilder(words[0]);
                for (int step = 0; step < 25; step++) {
                    String call = words[1 + random.nextInt(words.length - 1)];
                    Object receiver = call.startsWith("list.") ? list : object;
                    line.append(' ').append(call).append(':').append(outcome(receiver, call.replace("list.", ""), random));
                }
                System.out.println(line);
            }
        }
    }

    static Object make(Class<?> type) throws Exception {
        if (type == java.io.BufferedReader.class) return new java.io.BufferedReader(new java.io.CharArrayReader(new char[3]));
        Constructor<?> constructor = type.getDeclaredConstructor();
        constructor.setAccessible(true);
        return constructor.newInstance();
    }

    /** A call is a name and a number of arguments, such as push/1. */
    static String outcome(Object receiver, String call, Random random) throws Exception {
        Class<?> type = receiver instanceof Iterator ? Iterator.class : receiver.getClass();
        for (Method method : type.getDeclaredMethods()) {
            if (!call.equals(method.getName() + "/" + method.getParameterCount())) continue;
            Object[] arguments = new Object[method.getParameterCount()];
            java.util.Arrays.setAll(arguments, i -> method.getParameterTypes()[i] == boolean.class ? random.nextBoolean() : (Object) 1);
            try {
                method.setAccessible(true);
                method.invoke(receiver, arguments);
                return "returns";
            } catch (InvocationTargetException thrown) {
                return thrown.getCause().getClass().getSimpleName();
            }
        }
        throw new IllegalArgumentException(call);
    }
}
