//! `heapspec init`: the draft says something, passes as it stands, and fails when the code changes.

use std::path::Path;

use heapspec_testkit::{Case, compile};

use crate::{Run, heapspec};

fn draft(classes: &Path, class: &str) -> String {
    let run = Run::of(heapspec("init").arg(classes).arg(class));
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

fn check(classes: &Path, draft: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, draft).unwrap();
    Run::of(heapspec("check").arg(classes).arg("--properties").arg(file.path()))
}

#[test]
fn drafts_of_the_cases_check() {
    for (case, class) in [
        ("first/account", "demo.Account"),
        ("first/int-list", "demo.IntList"),
        ("first/array-stack", "demo.IntStack"),
        ("bounded/java-assert", "demo.Numbers"),
        ("bounded/job-store", "demo.Job"),
    ] {
        let classes = Case::named(case).compile().classes;
        let draft = draft(&classes, class);
        assert!(draft.lines().filter(|line| line.starts_with("    ") && !line.contains("//")).count() >= 3, "{draft}");
        let run = check(&classes, &draft);
        assert_eq!(run.status, 0, "{draft}\n{}{}", run.stdout, run.stderr);
    }
}

#[test]
fn a_draft_pins_the_behaviour_down() {
    let source = "public class Outer { static class Meter {
        static int made; long total; boolean on; Meter next;
        Meter() { made++; }
        boolean add(int result, int in) { if (in < 0) throw new IllegalArgumentException(); total += result; return on; }
        void link() { next = new Meter(); next.on = true; }
        native int read();
        int twice() { return 2 * read(); }
    } }";
    let classes = compile(&[("Outer.java", source)]).classes;
    let draft = draft(&classes, "Outer.Meter");
    for line in [
        "  method add(int result_, int in_) {",
        "    throws IllegalArgumentException when { in_ < 0 }",
        "    ensures answer { result = this.on }",
        "    ensures next { this.next' in (Outer.Meter)' - Outer.Meter }",
        "    modifies total",
    ] {
        assert!(draft.lines().any(|own| own == line), "no `{line}` in\n{draft}");
    }
    assert_eq!(check(&classes, &draft).status, 0);
    let changed = compile(&[("Outer.java", source.replace("total +=", "total -="))]).classes;
    assert_eq!(check(&changed, &draft).status, 1);
    Run::of(heapspec("init").arg(&classes).arg("Outer.Metre")).assert_refused("did you mean `Outer.Meter`");
}
