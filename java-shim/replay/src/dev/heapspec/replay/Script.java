package dev.heapspec.replay;

import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Performs on a {@link Scene} the steps that {@code rust/replay/src/script.rs} encodes. */
final class Script {
    private final DataInputStream in;
    private final Answers answers;
    private final Scene scene;
    private final List<Object> made = new ArrayList<>();

    Script(DataInputStream in, Answers answers) {
        this.in = in;
        this.answers = answers;
        this.scene = new Scene(answers);
    }

    Scene.Run perform() throws IOException, ReflectiveOperationException {
        while (true) {
            int step = in.readByte();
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
                case 'x' -> answers.replace(text(in), text(in));
                case 'r' -> answers.returns(text(in), value(), values());
                case 't' -> answers.raises(text(in), scene.type(text(in)), values());
                case '!' -> {
                    return scene.call(text(in), text(in), text(in), value(), values());
                }
                default -> throw new IOException("unknown step " + step);
            }
        }
    }

    static String text(DataInputStream in) throws IOException {
        char[] units = new char[in.readInt()];
        for (int i = 0; i < units.length; i++) {
            units[i] = in.readChar();
        }
        return new String(units);
    }

    private Object[] values() throws IOException, ClassNotFoundException {
        Object[] values = new Object[in.readInt()];
        for (int i = 0; i < values.length; i++) {
            values[i] = value();
        }
        return values;
    }

    private Object value() throws IOException, ClassNotFoundException {
        int tag = in.readByte();
        return switch (tag) {
            case '0' -> null;
            case '?' -> Answers.ANY;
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
