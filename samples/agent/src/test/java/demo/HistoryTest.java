package demo;

import static org.junit.Assert.assertEquals;

import org.junit.Test;

/** This test passes. The agent sees the invariant break while it runs, and that fails the build. */
public final class HistoryTest {
    @Test
    public void keepsTheLatestEdit() {
        History history = new History();
        for (int edit = 1; edit <= 25; edit++) {
            history.record(edit);
        }
        assertEquals(25, history.latest());
    }
}
