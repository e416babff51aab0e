package dev.heapspec.replay;

import java.io.IOException;

/** Decides what the JDK leaves open, on this thread and until it is closed: random numbers and hash orders. */
public final class Chance implements AutoCloseable {
    private final Scene scene;
    private final Hooks hooks = new Hooks();
    private Draws draws;
    private Orders orders;

    public Chance(Scene scene) {
        this.scene = scene;
    }

    /** Lists the next random number. This must come before any generator is made. */
    public void draw(Object number) throws IOException, ReflectiveOperationException {
        if (draws == null) {
            draws = new Draws();
            hooks.add(draws, Draws.SITES);
        }
        draws.listed.add(number);
    }

    /** Lists the order of the next walk over these keys, in this collection or, for null, in any. */
    public void order(Object collection, Object... keys) throws IOException, ReflectiveOperationException {
        if (orders == null) {
            orders = new Orders();
            hooks.add(orders, Orders.SITES);
            scene.useRealHashTables();
        }
        orders.listed.add(new Orders.Order(collection, keys));
    }

    /** Why the run may not have had the listed numbers and orders; empty if it had them. */
    public String doubt() {
        if (hooks.fault != null) {
            return "this JDK cannot be steered: " + hooks.fault;
        } else if (draws != null && (draws.hasStrayed || !draws.listed.isEmpty())) {
            return "the run could not be given its random numbers";
        }
        boolean isUnsure = orders != null && (orders.hasGuessed || !orders.listed.isEmpty());
        return isUnsure ? "the run could not be given its hash orders" : "";
    }

    @Override
    public void close() throws ReflectiveOperationException {
        hooks.close();
    }
}
