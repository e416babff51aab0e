//! `index.html`: one page that needs no network.

mod picture;

use heapspec_verdict::{Counterexample, Location, Outcome};

use crate::heap_view::{Shown, View, remarks, short_place, shown_steps};
use crate::text::{dedented, markup, markup_lines, percent_encoded};
use crate::{Judged, Report, Standing};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const CONTENT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// Later findings start folded, which keeps a page with thousands of them quick.
const UNFOLDED_FINDINGS: usize = 20;

impl Report {
    pub fn html(&self) -> String {
        let tally: String = (self.tally().iter())
            .map(|(verdict, count)| format!(r#"<span class="badge {verdict}">{count} {verdict}</span> "#))
            .collect();
        let warnings = self.warnings.iter().map(|text| format!(r#"<p class="item">{}</p>"#, markup(text)));
        let diagrams = self.diagrams.iter().map(|diagram| {
            // As an image, an SVG can run no script and load nothing.
            let (class, svg) = (markup(&diagram.class), percent_encoded(&diagram.svg));
            let image = format!(r#"<img alt="State machine of {class}" src="data:image/svg+xml,{svg}">"#);
            fold(&class, &format!(r#"<div class="picture">{image}</div>"#), self.diagrams.len() <= 3)
        });
        let specs = (self.specs.iter())
            .map(|spec| fold(&markup(&spec.path), &format!("<pre>{}</pre>", markup_lines(&spec.text)), false));
        let sections = [
            section("Findings", self.findings_html()),
            section("Warnings", warnings),
            section(
                "Passes",
                self.results.iter().filter(|own| own.standing == Standing::Passes).map(|own| self.card(own, false)),
            ),
            section("Protocols", diagrams),
            section("Specs", specs),
        ];
        format!(
            r#"<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{CONTENT_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>heapspec report</title>
<style>{STYLE}</style></head>
<body><header><h1>heapspec</h1>
<p class="conclusion {standing}">{conclusion}</p>
<p>{tally}</p><p class="quiet">{counts}</p>
<input id="search" type="search" aria-label="Search" placeholder="Search results, protocols and specs">
<p id="matches" class="quiet" role="status"></p></header>
<main>{sections}</main>
<script>{SCRIPT}</script></body></html>
"#,
            standing = if self.fails() { "fails" } else { "passes" },
            conclusion = self.conclusion(),
            counts = self.counts.sentence(),
            sections = sections.concat(),
        )
    }

    fn findings_html(&self) -> impl Iterator<Item = String> {
        let mut findings: Vec<&Judged> = self.results.iter().filter(|own| own.standing != Standing::Passes).collect();
        findings.sort_by(|a, b| (&b.standing, b.outcome.verdict).cmp(&(&a.standing, a.outcome.verdict)));
        (findings.into_iter().enumerate())
            .map(|(at, own)| self.card(own, own.standing.is_open() && at < UNFOLDED_FINDINGS))
    }

    fn card(&self, Judged { outcome, standing, .. }: &Judged, unfolded: bool) -> String {
        let aside = match standing {
            Standing::Suppressed(reason) => format!("suppressed: {}", markup(reason)),
            Standing::Baselined => "in the baseline".to_owned(),
            Standing::Warns => "does not fail the build".to_owned(),
            Standing::Passes if !outcome.all_warnings().is_empty() => "with a warning".to_owned(),
            Standing::Passes | Standing::Fails => String::new(),
        };
        let (verdict, method, name) =
            (outcome.verdict, markup(&outcome.method.to_string()), markup(outcome.kind.name()));
        let title = format!(r#"<span class="badge {verdict}">{verdict}</span> {method} <b>{name}</b> <i>{aside}</i>"#);
        fold(&title, &self.details(outcome), unfolded)
    }

    fn details(&self, outcome: &Outcome) -> String {
        let mut html = format!("<p>{}</p>", markup(&outcome.message));
        if let Some(statement) = &outcome.statement {
            let text = markup_lines(&dedented(&statement.text).join("\n"));
            html +=
                &format!("<h3>Property <i>{}:{}</i></h3><pre>{text}</pre>", markup(&statement.file), statement.line);
        }
        if !outcome.verdict.is_pass() {
            html += &self.excerpt("Where", &outcome.location);
        }
        html.extend(outcome.related.iter().map(|related| self.excerpt(&related.message, &related.location)));
        html.extend(outcome.counterexample.iter().map(|example| self.counterexample(example)));
        html.extend(
            (remarks(outcome).iter())
                .map(|(heading, text)| format!(r#"<p class="quiet">{heading}: {}</p>"#, markup(text))),
        );
        html
    }

    fn excerpt(&self, heading: &str, location: &Location) -> String {
        let row = |(number, text)| {
            let class = if number == location.line { "here" } else { "" };
            format!(r#"<tr class="{class}"><th>{number}</th><td>{}</td></tr>"#, markup(text))
        };
        let rows: String = self.sources.excerpt(location).into_iter().map(row).collect();
        format!("<h3>{} <i>{}</i></h3>{}", markup(heading), markup(&self.sources.place(location)), listing(&rows))
    }

    fn counterexample(&self, example: &Counterexample) -> String {
        let view = View::of(example);
        let [before, after] = picture::pictures(&view);
        let row = |shown| match shown {
            Shown::Gap(steps) => format!("<tr><th></th><td>... {steps} more lines</td></tr>"),
            Shown::Step(step) => {
                let source = self.sources.line(&step.location.file, step.location.line).map(str::trim);
                let text = source.map_or_else(|| format!("in {}", step.method), str::to_owned);
                let note = step.note.as_ref().map(|note| format!("  <mark>{}</mark>", markup(note)));
                let (place, indent) = (markup(&short_place(step)), "  ".repeat(step.depth.min(20) as usize));
                format!("<tr><th>{place}</th><td>{indent}{}{}</td></tr>", markup(&text), note.unwrap_or_default())
            }
        };
        let rows: String = shown_steps(&example.trace).into_iter().map(row).collect();
        format!(
            "<h3>Starting heap</h3>{before}<h3>Lines taken <i>{}</i></h3>{}<h3>Final heap <i>it {}</i></h3>{after}",
            markup(&view.call),
            listing(&rows),
            markup(&view.exit),
        )
    }
}

fn listing(rows: &str) -> String {
    if rows.is_empty() { String::new() } else { format!(r#"<div class="listing"><table>{rows}</table></div>"#) }
}

fn fold(title: &str, body: &str, unfolded: bool) -> String {
    let open = if unfolded { " open" } else { "" };
    format!("<details class=\"item\"{open}><summary>{title}</summary>{body}</details>\n")
}

fn section(heading: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.collect();
    if items.is_empty() {
        items
    } else {
        format!("<section id=\"{}\"><h2>{heading}</h2>\n{items}</section>", heading.to_lowercase())
    }
}
