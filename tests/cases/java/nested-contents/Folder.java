import java.util.List;
import java.util.Map;

public final class Folder {
    List<Folder> children;
    Map<String, Folder> links;
    Folder[] recent;
    Object tag;
    String keys;

    void adopt(Folder child) {
        children.add(child);
    }

    void link(String name, Folder target) {
        links.put(name, target);
    }

    void forget() {
        children.clear();
    }

    Folder visit() {
        Folder visit = new Folder();
        visit.recent = new Folder[] {this, visit};
        return visit;
    }
}
