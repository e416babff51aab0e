//! Derived machines drive the typestate analysis.

use heapspec_protocol::{Options, derive};
use heapspec_testkit::compile;

const CLIENTS: &str = "
import java.io.*;
import java.util.*;

class Clients {
    Reader held;

    void finish() throws IOException { held.close(); }
    static int first(Reader reader) throws IOException { return reader.read(); }

    static int readsAfterClose() throws IOException {
        Clients clients = new Clients();
        Reader reader = new StringReader(\"text\");
        clients.held = reader;
        clients.finish();
        return first(reader);
    }

    static int closesAnother() throws IOException {
        Reader kept = new StringReader(\"text\");
        new StringReader(\"text\").close();
        return first(kept);
    }
}";

#[test]
fn a_misuse_is_followed_through_a_field_and_two_calls() {
    let program = compile(&[("Clients.java", CLIENTS)]).program();
    let machine = derive(&program, program.lookup_class("java.io.StringReader").unwrap(), Options::THOROUGH).unwrap();
    let clients: Vec<_> = program.input_methods().map(|method| method.id).collect();
    let found = machine.check(&program, &clients);
    let names: Vec<_> =
        found.iter().map(|(client, misuse)| (client.name.as_str(), misuse.call.method.name.as_str())).collect();
    assert_eq!(names, [("readsAfterClose", "first")]);
}
