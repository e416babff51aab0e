package dev.heapspec.replay;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Performs on a {@link Scene} the steps that {@code rust/replay/src/script.rs} encodes. */
final class Script {
    private final DataInputStream in;
    private final Answers answers;
    private final Chance chance;
    private final Scene scene;
    private final Finder finder;
    /** The call that these steps answer, if they do. */
    private final Answers.Call call;
    private final List<Object> made = new ArrayList<>();

    Script(byte[] steps, Answers answers, Chance chance) {
        this(steps, answers, chance, new Finder(answers.scene), null);
    }

    private Script(byte[] steps, Answers answers, Chance chance, Finder finder, Answers.Call call) {
        this.in = new DataInputStream(new ByteArrayInputStream(steps));
        this.answers = answers;
        this.chance = chance;
        this.scene = answers.scene;
        this.finder = finder;
        this.call = call;
    }

    Scene.Run perform() throws IOException, ReflectiveOperationException {
        steps();
        return scene.call(text(in), text(in), text(in), value(), values());
    }

    private Object answer() throws IOException, ReflectiveOperationException {
        steps();
        return value();
    }

    private void steps() throws IOException, ReflectiveOperationException {
        for (int step = in.readByte(); step != '!'; step = in.readByte()) {
            switch (step) {
                case 'o' -> made.add(scene.object(text(in)));
                case 'a' -> made.add(scene.array(text(in), in.readInt()));
                case 'c' -> made.add(scene.collection(text(in)));
                case 'k' -> made.add(scene.constant(text(in), text(in)));
                case 'n' -> made.add(text(in));
                case 'b' -> made.add(value());
                case 'u' -> made.add(scene.builder(text(in), text(in)));
                case 'e' -> made.add(scene.ofEnum(text(in), text(in)));
                case 'l' -> made.add(scene.lambda(new Scene.Site(text(in), text(in), text(in), text(in), text(in)),
                        new Scene.Target(text(in), text(in), text(in), text(in))));
                case 'p' -> scene.capture(value(), in.readInt(), value());
                case 'w' -> scene.watch(text(in));
                case 's' -> scene.set(value(), text(in), text(in), value());
                case 'f' -> scene.fill(value(), values());
                case 'x' -> made.add(call.exception(text(in)));
                case 'd' -> command(text(in), values());
                case 'r' -> {
                    String method = text(in);
                    byte[] steps = in.readNBytes(in.readInt());
                    answers.on(method, its -> new Script(steps, answers, chance, finder, its).answer());
                }
                default -> throw new IOException("unknown step " + step);
            }
        }
    }

    private void command(String name, Object[] given) throws IOException, ReflectiveOperationException {
        switch (name) {
            case "answers.replace" -> answers.replace((String) given[0], (String) given[1]);
            case "chance.draw" -> chance.draw(given[0]);
            case "chance.order" -> chance.order(given[0], rest(given));
            case "finder.hold" -> finder.hold((int) given[0], given[1]);
            case "finder.holdOld" -> finder.holdOld((int) given[0], given[1]);
            case "call.expectArgument" -> call.expectArgument((int) given[0], given[1]);
            case "call.expect" -> call.expect(given[0], given[1]);
            case "call.expectTurn" -> call.expectTurn();
            case "call.refill" -> call.refill(given[0], rest(given));
            default -> throw new IOException("unknown command " + name);
        }
    }

    private Object query(String name, Object[] given) throws IOException, ReflectiveOperationException {
        return switch (name) {
            case "finder.held" -> finder.held((int) given[0]);
            case "finder.field" -> finder.field(given[0], (String) given[1], (String) given[2]);
            case "finder.element" -> finder.element(given[0], (int) given[1]);
            case "finder.member" -> finder.member(given[0], given[1]);
            case "finder.valueAt" -> finder.valueAt(given[0], given[1]);
            case "finder.same" -> finder.same((int) given[0]);
            case "finder.constant" -> finder.constant((String) given[0], (String) given[1]);
            case "finder.like" -> finder.like((String) given[0], rest(given));
            case "finder.with" -> finder.with((String) given[0], (String) given[1], given[2]);
            case "finder.holding" -> finder.holding(given);
            case "finder.nth" -> finder.nth((int) given[0], given[1]);
            case "call.argument" -> call.argument((int) given[0]);
            case "call.raise" -> call.raise(given[0]);
            case "call.refuse" -> call.refuse();
            default -> throw new IOException("unknown query " + name);
        };
    }

    private static Object[] rest(Object[] values) {
        return Arrays.copyOfRange(values, 1, values.length);
    }

    static String text(DataInputStream in) throws IOException {
        char[] units = new char[in.readInt()];
        for (int i = 0; i < units.length; i++) {
            units[i] = in.readChar();
        }
        return new String(units);
    }

    private Object[] values() throws IOException, ReflectiveOperationException {
        Object[] values = new Object[in.readInt()];
        for (int i = 0; i < values.length; i++) {
            values[i] = value();
        }
        return values;
    }

    private Object value() throws IOException, ReflectiveOperationException {
        int tag = in.readByte();
        return switch (tag) {
            case '0' -> null;
            case '?' -> query(text(in), values());
            case '#' -> made.get(in.readInt());
            case '"' -> text(in).intern();
            case 'T' -> scene.type(text(in));
            case 'Z' -> in.readLong() != 0;
            case 'B' -> (byte) in.readLong();
            case 'C' -> (char) in.readLong();
            case 'S' -> (short) in.readLong();
            case 'I' -> (int) in.readLong();
            case 'J' -> in.readLong();
            case 'F' -> Float.intBitsToFloat((int) in.readLong());
            case 'D' -> Double.longBitsToDouble(in.readLong());
            default -> throw new IOException("unknown value " + tag);
        };
    }
}
