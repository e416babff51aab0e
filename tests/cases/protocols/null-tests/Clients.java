package demo;

import java.util.ArrayList;
import java.util.List;

public class Clients {
    public static final class Scope {
        Scope parent;
        int size;
    }

    private Scope innermost;
    private Scope current;
    private List<String> shown;

    public static int depthAndSize(Scope scope) {
        int depth = 0;
        for (Scope each = scope; each != null; each = each.parent) {
            depth++;
        }
        return depth + scope.size;
    }

    public static int leavesInTheMiddle(Scope scope) {
        Scope each = scope;
        while (true) {
            if (null == each) {
                return scope.size;
            }
            each = each.parent;
        }
    }

    public static String walksThroughACast(Object start) {
        Object each = start;
        while ((Scope) each != null) {
            each = ((Scope) each).parent;
        }
        return start.toString();
    }

    public int walksFromAField() {
        int depth = 0;
        for (Scope each = innermost; each != null; each = each.parent) {
            depth++;
        }
        return depth + innermost.size;
    }

    public int walksWithAField(Scope scope) {
        innermost = scope;
        for (current = scope; current != null; current = current.parent) {
            current.size = 0;
        }
        return scope.size + innermost.size;
    }

    public static int testsOneOfTwo(Scope first, Scope second, boolean takesFirst) {
        Scope taken = takesFirst ? first : second;
        return taken == null ? first.size : 0;
    }

    public static int walksOffTheEnd(Scope scope) {
        while (scope != null) {
            scope = scope.parent;
        }
        return scope.size;
    }

    public int walksAFieldOffTheEnd() {
        while (current != null) {
            current = current.parent;
        }
        return current.size;
    }

    public static int testsTheParameterInALoop(Scope scope, int rounds) {
        for (int round = 0; round < rounds; round++) {
            if (scope == null) {
                return scope.size;
            }
        }
        return 0;
    }

    public void comparesWithWhatMayBeNull(Object event) {
        Object source = sourceOf(event);
        if (source == shown) {
            shown.clear();
        }
    }

    public static void comparesAParameter(List<String> names, boolean isKnown) {
        List<String> known = isKnown ? new ArrayList<>() : null;
        if (known == names) {
            names.clear();
        }
    }

    private static Object sourceOf(Object event) {
        return event instanceof Object[] ? ((Object[]) event)[0] : null;
    }
}
