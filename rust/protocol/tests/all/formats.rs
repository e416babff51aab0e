//! Each format is read back by something that is not ours.

use crate::fixture::machine;
use heapspec_protocol::Machine;
use heapspec_testkit::{compile_with, jar, jdk_home};

const READER: &str = r#"
import edu.mit.csail.sdg.alloy4.A4Reporter;
import edu.mit.csail.sdg.parser.CompUtil;
import edu.mit.csail.sdg.translator.*;

class Read {
    public static void main(String[] files) throws Exception {
        for (String file : files) {
            if (file.endsWith(".svg")) {
                var svg = javax.xml.parsers.DocumentBuilderFactory.newInstance().newDocumentBuilder().parse(file);
                System.out.println("scripts " + svg.getElementsByTagName("script").getLength());
                continue;
            }
            var module = CompUtil.parseEverything_fromFile(A4Reporter.NOP, null, file);
            for (var command : module.getAllCommands()) {
                if (command.label.equals("Default")) continue;
                var solution = TranslateAlloyToKodkod.execute_command(A4Reporter.NOP, module.getAllReachableSigs(), command, new A4Options());
                System.out.println(command.label + " " + solution.satisfiable());
            }
        }
    }
}"#;

/// Names in a class file may hold almost any character.
fn hostile() -> Machine {
    let mut machine = machine("demo.Panel");
    machine.states[0].predicates = vec!["<script>\"x\" & y</script>\nsig X { \\".to_owned()];
    machine
}

#[test]
fn alloy_reasons_about_a_machine_and_pictures_are_xml() {
    let folder = tempfile::tempdir().unwrap();
    let questions =
        "readFails: run { Protocol_Throws_IllegalStateException in Protocol_on_read.(Protocol_S0.Protocol_Step) }
        closeOpens: run { Protocol_S1 in Protocol_on_close.(Protocol_State.Protocol_Step) }";
    let files = [
        ("tape.als", machine("demo.Tape").to_alloy() + questions),
        ("iterator.als", machine("java.util.ArrayList.Itr").to_alloy()),
        ("hostile.als", hostile().to_alloy()),
        ("iterator.svg", machine("java.util.ArrayList.Itr").to_svg()),
        ("hostile.svg", hostile().to_svg()),
    ];
    let paths = files.map(|(name, text)| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    });
    let alloy = jar("org.alloytools:org.alloytools.alloy.dist:6.2.0");
    let reader = compile_with(&jdk_home(), &[], &[alloy], &[("Read.java", READER)]);
    let output = reader.run("Read", &paths.each_ref().map(String::as_str));
    assert_eq!(output, "readFails true\ncloseOpens false\nscripts 0\nscripts 0\n");
}

#[test]
fn json_lists_states_and_transitions() {
    let json: serde_json::Value = serde_json::from_str(&machine("demo.Tape").to_json()).unwrap();
    assert_eq!(json["states"][1], serde_json::json!({ "id": "S1", "name": "open", "predicates": ["open"] }));
    let read = serde_json::json!({
        "from": "S0", "method": "demo.Tape#read()", "on": null, "when": [], "to": null,
        "throws": "java.lang.IllegalStateException", "certain": true,
    });
    assert!(json["transitions"].as_array().unwrap().contains(&read));
    let stored = serde_json::to_string(&machine("demo.Panel")).unwrap();
    assert_eq!(serde_json::from_str::<Machine>(&stored).unwrap(), machine("demo.Panel"));
}

#[test]
fn dot_parses_and_pictures_repeat() {
    for machine in [machine("demo.Walker"), hostile()] {
        assert!(layout::gv::DotParser::new(&machine.to_dot()).process().is_ok(), "{}", machine.to_dot());
        assert_eq!(machine.to_svg(), machine.to_svg());
        assert!(machine.to_svg().starts_with("<svg"));
    }
    assert!(machine("demo.Deck").to_dot().contains("n1 -> n2 [label=\"other.start [other.tape == tape]\\nstart\\n"));
}

#[test]
fn every_form_says_what_the_machine_does_not_cover() {
    let wallet = machine("idioms.Wallet");
    let (text, alloy) = (wallet.to_text(), wallet.to_alloy());
    for form in [&text, &alloy, &wallet.to_json(), &wallet.to_dot(), &wallet.to_svg()] {
        assert!(form.contains("may give a call other outcomes"), "{form}");
    }
    for form in [&text, &alloy] {
        assert_eq!(form.matches(" may throw IllegalStateException: withdraw(long)\n").count(), 2, "{form}");
        assert!(form.lines().any(|line| line.contains("never seen to throw: uses ")), "{form}");
    }
    let json: serde_json::Value = serde_json::from_str(&wallet.to_json()).unwrap();
    assert_eq!(json["mayThrow"][0]["method"], "idioms.Wallet#withdraw(long)");
    assert!(!machine("java.util.Stack").to_text().contains("may throw NullPointerException: addAll"));
    let tape = machine("demo.Tape");
    assert!(tape.other_throws.is_empty() && tape.untripped.is_empty(), "{}", tape.to_text());
}
