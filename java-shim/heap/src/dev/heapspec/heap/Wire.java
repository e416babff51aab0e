package dev.heapspec.heap;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodType;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Encodes one call for the native side: see {@code rust/replay/src/wire.rs}, which reads it. */
public final class Wire {
    private static final int MAX_FRAMES = 64;
    private static final MethodHandle STACK_TRACE = stackTraceReader();

    private final Map<Layout, Integer> layouts = new HashMap<>();
    private ByteBuffer buffer = ByteBuffer.allocate(1024).putInt(0);

    /** Appends a count or a code. */
    public Wire number(long value) {
        room(10);
        long rest = (value << 1) ^ (value >> 63);
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            buffer.put((byte) (rest | 0x80));
        }
        buffer.put((byte) rest);
        return this;
    }

    /** Appends a string as UTF-16 code units. */
    public Wire text(String text) {
        number(text.length());
        for (int i = 0; i < text.length(); i++) {
            // Shifted, so that ASCII takes one byte.
            number(text.charAt(i) - 64);
        }
        return this;
    }

    /** Appends stack frames, innermost first. */
    public Wire frames(List<StackTraceElement> frames) {
        number(frames.size());
        for (StackTraceElement frame : frames) {
            text(frame.getClassName()).text(frame.getMethodName());
            text(frame.getFileName() == null ? "" : frame.getFileName()).number(frame.getLineNumber());
        }
        return this;
    }

    /**
     * Appends a call. The roots before it are the receiver (or null) and the arguments; the one root after it is
     * the result or the exception. A primitive travels as its box.
     */
    public Wire call(Snapshot before, Snapshot after, boolean threw) {
        snapshot(before).snapshot(after).number(threw ? 1 : 0);
        // A subclass of the program's may override getStackTrace.
        Object trace = threw ? Memory.call(STACK_TRACE, after.roots[0]) : new StackTraceElement[0];
        List<StackTraceElement> frames = Arrays.asList((StackTraceElement[]) trace);
        return frames(frames.subList(0, Math.min(frames.size(), MAX_FRAMES)));
    }

    private Wire snapshot(Snapshot snapshot) {
        number(snapshot.roots.length);
        for (Object root : snapshot.roots) {
            number(snapshot.numberOf(root));
        }
        number(snapshot.statics.size());
        snapshot.statics.forEach((layout, values) -> {
            slots(layout.statics);
            values(snapshot, layout.statics, values);
        });
        number(snapshot.cells.size());
        for (Snapshot.Cell cell : snapshot.cells) {
            cell(snapshot, cell);
        }
        return this;
    }

    /** The record, with its length in front. */
    public byte[] toBytes() {
        buffer.putInt(0, buffer.position() - Integer.BYTES);
        return Arrays.copyOf(buffer.array(), buffer.position());
    }

    private void cell(Snapshot snapshot, Snapshot.Cell cell) {
        Layout layout = cell.layout();
        layout(layout);
        switch (layout.kind) {
            case STRING -> text((String) cell.object());
            case CLASS -> text(((Class<?>) cell.object()).getName());
            case ENUM -> constant((Enum<?>) cell.object());
            case BOX -> number(bits(cell.object()));
            default -> { }
        }
        number(cell.fields() == null ? 0 : 1);
        if (cell.fields() != null) {
            values(snapshot, layout.fields, cell.fields());
        }
        number(cell.contents() == null ? -1 : cell.contents().length);
        if (cell.contents() != null) {
            boolean primitive = layout.type.isArray() && layout.type.getComponentType().isPrimitive();
            for (Object element : cell.contents()) {
                number(primitive ? bits(element) : snapshot.numberOf(element));
            }
        }
    }

    private void constant(Enum<?> constant) {
        text(constant.getDeclaringClass().getName()).text(constant.name());
    }

    private void values(Snapshot snapshot, List<Memory.Slot> slots, Object[] values) {
        for (int i = 0; i < values.length; i++) {
            boolean primitive = slots.get(i).field.getType().isPrimitive();
            number(primitive ? bits(values[i]) : snapshot.numberOf(values[i]));
        }
    }

    /** A layout is spelled out where it first appears, and numbered after that. */
    private void layout(Layout layout) {
        Integer known = layouts.putIfAbsent(layout, layouts.size());
        number(known == null ? -1 : known);
        if (known == null) {
            text(StandIns.standsFor(layout.type).getName());
            number(layout.kind.ordinal()).number(layout.contents.shape.ordinal());
            slots(layout.fields);
        }
    }

    private void slots(List<Memory.Slot> slots) {
        number(slots.size());
        for (Memory.Slot slot : slots) {
            text(slot.field.getDeclaringClass().getName()).text(slot.field.getName());
            text(slot.field.getType().descriptorString());
        }
    }

    private static long bits(Object primitive) {
        if (primitive instanceof Boolean truth) {
            return truth ? 1 : 0;
        } else if (primitive instanceof Character character) {
            return character;
        } else if (primitive instanceof Float real) {
            return Float.floatToRawIntBits(real);
        } else if (primitive instanceof Double real) {
            return Double.doubleToRawLongBits(real);
        }
        return ((Number) primitive).longValue();
    }

    private static MethodHandle stackTraceReader() {
        try {
            MethodType type = MethodType.methodType(StackTraceElement[].class);
            return Memory.LOOKUP.findSpecial(Throwable.class, "getStackTrace", type, Throwable.class);
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private void room(int bytes) {
        if (buffer.remaining() < bytes) {
            buffer = ByteBuffer.allocate(2 * buffer.capacity()).put(buffer.flip());
        }
    }
}
