//! `index.html` in headless Chromium.

use std::process::Command;

use heapspec_report::{Diagram, Policy, Report, Spec};
use heapspec_testkit::output_of;
use serde_json::{Value, json};

use crate::fixture::{self, HOSTILE, hostile, outcomes};

const DIAGRAM: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="120" height="40">
<script>top.document.title = 'pwned'</script><text x="5" y="25">open → closed</text></svg>"#;

/// Opens the page, and evaluates a script in it once it has loaded.
fn evaluate(report: &Report, expression: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("index.html");
    let probe = format!(
        "<script>const all = selector => [...document.querySelectorAll(selector)];
        onload = () => document.body.textContent = 'ANSWER' + JSON.stringify({expression});</script>"
    );
    std::fs::write(&page, report.html() + &probe).unwrap();
    let mut chromium = Command::new(xtask::tools::require("chromium", "chromium").unwrap());
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--dump-dom"]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]);
    // Chromium will not start its sandbox as root.
    chromium.args((output_of(Command::new("id").arg("-u")).trim() == "0").then_some("--no-sandbox"));
    chromium.arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    let dom = output_of(chromium.arg(page));
    let answer =
        dom.split_once("<body>ANSWER").and_then(|(_, rest)| rest.split_once("</body>")).expect("the script ran").0;
    serde_json::from_str(answer).unwrap()
}

#[test]
fn the_page_draws_heaps_searches_and_keeps_hostile_names_as_text() {
    let mut report = fixture::report([outcomes(), vec![hostile()]].concat(), &Policy::default());
    report.warnings = vec![HOSTILE.into()];
    report.diagrams = vec![Diagram { class: HOSTILE.into(), svg: DIAGRAM.into() }];
    report.specs = vec![
        Spec { path: "demo/Chain.als".into(), text: "pred insert { head' = needle }".into() },
        Spec { path: HOSTILE.into(), text: HOSTILE.into() },
    ];
    let seen = evaluate(
        &report,
        "(() => {
            const card = all('details').find(own => own.querySelector('b')?.textContent === 'backLinks');
            const pictures = [...card.querySelectorAll('svg')];
            const count = selector => pictures.map(picture => picture.querySelectorAll(selector).length);
            const fits = text => {
                let box = text.nextElementSibling;
                while (!box.matches('.outline')) box = box.nextElementSibling;
                return text.getBoundingClientRect().right <= box.getBoundingClientRect().right;
            };
            const seen = {
                title: document.title,
                scripts: all('script').length,
                imageWidths: all('img').map(image => image.naturalWidth),
                requests: performance.getEntriesByType('resource').length,
                objects: count('.outline'), arrows: count('.link'), movedArrows: count('.moved'),
                textFits: all('svg text').every(fits),
                markedLine: card.querySelector('.here td').textContent.trim(),
            };
            search.value = 'NEEDLE';
            search.dispatchEvent(new Event('input'));
            seen.found = all('.item').filter(item => item.offsetParent).map(item => [item.firstChild.textContent, item.open]);
            return seen;
        })()",
    );
    let expected = json!({
        "title": "heapspec report", "scripts": 2, "imageWidths": [120], "requests": 0,
        "objects": [3, 4], "arrows": [3, 4], "movedArrows": [0, 1], "textFits": true, "markedLine": "head = entry;",
        "found": [["demo/Chain.als", true]],
    });
    assert_eq!(seen, expected);
}
