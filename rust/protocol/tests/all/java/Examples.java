package paper;

import java.util.ConcurrentModificationException;

// Classes of the kinds that Nanda, Grothoff and Chandra study.

class Provider {
    boolean disposed;

    void run() {
        if (disposed) throw new IllegalStateException();
    }

    void dispose() {
        run();
        disposed = true;
    }
}

class Viewer {
    Provider provider;

    void run() {
        if (provider != null) provider.run();
    }

    void done() {
        if (provider != null) provider.dispose();
    }

    void set(Provider next) {
        done();
        provider = next;
    }
}

class Versioned {
    Object version = new Object();
    int count;

    Cursor cursor() {
        return new Cursor(this);
    }

    void add() {
        count++;
        version = new Object();
    }
}

class Cursor {
    final Object stamp;
    final Versioned set;
    int position;

    Cursor(Versioned set) {
        this.stamp = set.version;
        this.set = set;
    }

    int next() {
        if (stamp != set.version) throw new ConcurrentModificationException();
        return position++;
    }
}

class Link {
    int data;
    Link next;
}

class Chain {
    private Link head;

    void append(int data) {
        Link added = new Link();
        added.data = data;
        if (head == null) {
            head = added;
            return;
        }
        Link last = head;
        while (last.next != null) last = last.next;
        last.next = added;
    }

    int remove() {
        if (head == null) throw new IllegalStateException();
        int data = head.data;
        head = head.next;
        return data;
    }
}

class Target {
    private Runnable listener;

    void listen(Runnable added) throws java.util.TooManyListenersException {
        if (listener != null) throw new java.util.TooManyListenersException();
        listener = added;
    }

    void forget() {
        listener = null;
    }
}
