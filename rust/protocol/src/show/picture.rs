//! A machine as a picture. Calls that leave the state alone are left out, and those that throw are listed in it.

use super::{SAMPLED, one_line};
use crate::machine::{Effect, Machine, Transition};
use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::render::get_shape_size;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

/// How many calls one label names.
const NAMED_CALLS: usize = 3;
/// With more arrows than this the layout is neither quick nor readable, so those of related objects are left out.
const MAX_ARROWS: usize = 40;

const FONT_SIZE: usize = 13;

struct Link {
    from: usize,
    to: usize,
    label: String,
    /// A call on another object causes it.
    is_indirect: bool,
}

fn names(transitions: &[&Transition], with_conditions: bool) -> Vec<String> {
    let name = |transition: &&Transition| {
        let call = transition.call().split('(').take(1).collect::<String>();
        let is_bare = transition.when.is_empty() || !with_conditions;
        one_line(&if is_bare { call } else { format!("{call} [{}]", transition.when.join(" && ")) })
    };
    let mut names: Vec<String> = transitions.iter().map(name).collect();
    names.sort();
    names.dedup();
    if names.len() > NAMED_CALLS + 1 {
        let more = names.split_off(NAMED_CALLS).len();
        names.push(format!("{more} more"));
    }
    names
}

impl Machine {
    /// The first node is where objects start, and state `i` is node `i + 1`. The last is a note.
    fn nodes(&self) -> Vec<String> {
        let state = |index: usize| {
            let mut lines = vec![format!("S{index}")];
            lines.extend(self.states[index].predicates.iter().map(|predicate| one_line(predicate)));
            for (effect, transitions) in self.leaving(Some(index)) {
                if let Effect::Throws(exception) = effect {
                    lines.push(format!(
                        "{}: {}",
                        one_line(&exception.simple_name()),
                        names(&transitions, false).join(", ")
                    ));
                }
            }
            lines.join("\n")
        };
        let note = format!("{}\nThe text form says more.", SAMPLED.join("\n"));
        std::iter::once("start".to_owned()).chain((0..self.states.len()).map(state)).chain([note]).collect()
    }

    fn links(&self) -> Vec<Link> {
        let mut links = Vec::new();
        for from in self.origins() {
            for (effect, transitions) in self.leaving(from) {
                let Effect::Enters(to) = effect else { continue };
                let is_indirect = transitions.iter().all(|transition| transition.on.is_some());
                let (from, label) = (from.map_or(0, |state| state + 1), names(&transitions, true).join("\n"));
                links.extend((from != to + 1).then_some(Link { from, to: to + 1, label, is_indirect }));
            }
        }
        links
    }

    pub fn to_dot(&self) -> String {
        let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\\\"").replace('\n', "\\n"));
        let mut lines = vec![format!("digraph {} {{", quoted(&one_line(&self.class.java_name())))];
        lines.push("  node [shape=box, style=rounded];".to_owned());
        lines.extend(
            self.nodes().iter().enumerate().map(|(index, text)| format!("  n{index} [label={}];", quoted(text))),
        );
        lines.extend(self.links().iter().map(|link| {
            let style = if link.is_indirect { "dashed" } else { "solid" };
            format!("  n{} -> n{} [label={}, style={style}];", link.from, link.to, quoted(&link.label))
        }));
        lines.join("\n") + "\n}\n"
    }

    /// One `<svg>` element with a `viewBox`. Its ids are its own, so a page can hold those of many classes.
    pub fn to_svg(&self) -> String {
        let mut graph = VisualGraph::new(Orientation::TopToBottom);
        let node = |text: &String| {
            let shape = ShapeKind::new_box(text);
            let look = StyleAttr::new(Color::fast("black"), 1, Some(Color::fast("aliceblue")), 8, FONT_SIZE);
            let size = get_shape_size(Orientation::TopToBottom, &shape, look.font_size, false);
            // The layout crate takes every letter to be square.
            let size = Point::new(size.x * 0.6 + 16.0, size.y + 8.0);
            graph.add_node(Element::create(shape, look, Orientation::LeftToRight, size))
        };
        let handles: Vec<_> = self.nodes().iter().map(node).collect();
        let mut links = self.links();
        links.sort_by_key(|link| link.is_indirect);
        let left_out = links.split_off(links.len().min(MAX_ARROWS)).len();
        // The first arrows decide what lies above what.
        links.sort_by_key(|link| (link.from > link.to, link.from));
        for link in links {
            let mut arrow = Arrow::simple(&link.label);
            arrow.look = StyleAttr::new(Color::fast("black"), 1, None, 0, FONT_SIZE);
            arrow.line_style = if link.is_indirect { LineStyleKind::Dashed } else { LineStyleKind::Normal };
            graph.add_edge(arrow, handles[link.from], handles[link.to]);
        }
        if left_out > 0 {
            let shape = ShapeKind::new_box(&format!("{left_out} more arrows\nare in the text form"));
            let size = get_shape_size(Orientation::TopToBottom, &shape, FONT_SIZE, false);
            graph.add_node(Element::create(
                shape,
                StyleAttr::new(Color::fast("gray"), 1, None, 0, FONT_SIZE),
                Orientation::LeftToRight,
                size,
            ));
        }
        let mut writer = SVGWriter::new();
        graph.do_it(false, false, false, &mut writer);
        let document = writer.finalize();
        let own = format!("p{:x}-", self.class.stable_hash());
        // The crate's own header has too large a canvas, and a style sheet that would reach the whole page.
        let corners = graph.iter_nodes().map(|node| graph.pos(node).bbox(true).1);
        let (width, height) =
            corners.fold((0.0, 0.0), |(x, y), corner| (corner.x.max(x).ceil(), corner.y.max(y).ceil()));
        let (head, rest) = document.split_once("<style>").unwrap_or_default();
        let markers = &head[head.find("<defs>").unwrap_or(head.len())..];
        let drawing = rest.split_once("</style>").unwrap_or_default().1;
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let font = format!(r#"font-family="sans-serif" font-size="{}""#, FONT_SIZE - 1);
        let element = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{markers}{drawing}"#);
        // Quotes in text are escaped, so these can only be attributes.
        let attributes = [" id=\"", "href=\"#", "=\"url(#"];
        attributes.iter().fold(element, |svg, attribute| svg.replace(attribute, &format!("{attribute}{own}")))
    }
}
