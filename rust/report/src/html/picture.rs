//! Draws the heaps before and after a call. An object keeps its place in both pictures, so that the eye finds what
//! changed; a general graph layout would move everything.

use std::collections::{BTreeMap, VecDeque};

use heapspec_verdict::ObjectId;

use crate::heap_view::{Node, Slot, View};
use crate::printable;
use crate::text::markup;

const ROW: i32 = 20;
/// A little more than the width of a character of the 12-pixel monospaced font.
const CHARACTER: f64 = 7.4;
const PADDING: i32 = 8;
const COLUMN_GAP: i32 = 64;
const NODE_GAP: i32 = 22;
const MARGIN: i32 = 16;
const LONGEST_ROW: usize = 44;

#[derive(Clone, Copy, Default)]
struct Frame {
    column: usize,
    left: i32,
    top: i32,
    width: i32,
    height: i32,
}

type Layout = BTreeMap<Option<ObjectId>, Frame>;

pub(super) fn pictures(view: &View) -> [String; 2] {
    let layout = layout(view);
    [(&view.before, "The heap before the call"), (&view.after, "The heap after the call")]
        .map(|(nodes, title)| picture(nodes, &layout, title))
}

/// Columns by distance from the first object, which is the receiver where there is one. Following the final heap first
/// puts a new object where it was linked in.
fn columns(view: &View) -> Vec<Vec<Option<ObjectId>>> {
    let mut columns: Vec<Vec<Option<ObjectId>>> = Vec::new();
    let versions = |id| view.after.iter().chain(&view.before).filter(move |node| node.id == id);
    let is_placed = |columns: &[Vec<_>], id| columns.iter().flatten().any(|own| *own == id);
    for root in view.before.iter().chain(&view.after) {
        let (mut queue, mut old_links) = (VecDeque::from([(root.id, 0)]), VecDeque::new());
        while let Some((id, column)) = queue.pop_front().or_else(|| old_links.pop_front()) {
            if is_placed(&columns, id) || versions(id).next().is_none() {
                continue;
            }
            columns.resize(columns.len().max(column + 1), Vec::new());
            columns[column].push(id);
            for (node, queue) in versions(id).zip([&mut queue, &mut old_links]) {
                queue.extend(
                    node.slots.iter().filter(|slot| slot.target.is_some()).map(|slot| (slot.target, column + 1)),
                );
            }
        }
    }
    columns
}

fn layout(view: &View) -> Layout {
    let mut layout = Layout::new();
    for node in view.before.iter().chain(&view.after) {
        let longest = rows(node).map(|text| text.chars().count()).max().unwrap_or(0);
        let frame = layout.entry(node.id).or_default();
        frame.width = frame.width.max((longest as f64 * CHARACTER) as i32 + 2 * PADDING);
        frame.height = frame.height.max(ROW * (1 + node.slots.len() as i32));
    }
    let mut left = MARGIN;
    for (column, ids) in columns(view).into_iter().enumerate() {
        let width = ids.iter().map(|id| layout[id].width).max().unwrap_or(0);
        let mut top = MARGIN;
        for id in ids {
            let height = layout[&id].height;
            layout.insert(id, Frame { column, left, top, width, height });
            top += height + NODE_GAP;
        }
        left += width + COLUMN_GAP;
    }
    layout
}

/// The heading, then each slot.
fn rows(node: &Node) -> impl Iterator<Item = String> {
    let heading = format!("{}{}", node.label, if node.is_new { " (new)" } else { "" });
    let slots = node.slots.iter().map(|slot| format!("{} = {}", slot.name, slot.value));
    [heading].into_iter().chain(slots).map(|text| match printable(&text) {
        text if text.chars().count() > LONGEST_ROW => text.chars().take(LONGEST_ROW - 1).chain(['…']).collect(),
        text => text,
    })
}

fn picture(nodes: &[Node], layout: &Layout, title: &str) -> String {
    if nodes.is_empty() {
        return r#"<p class="quiet">No objects.</p>"#.to_owned();
    }
    let frames = || nodes.iter().map(|node| layout[&node.id]);
    let width = frames().map(|frame| frame.left + frame.width).max().unwrap_or(0) + COLUMN_GAP;
    let height = frames().map(|frame| frame.top + frame.height).max().unwrap_or(0) + MARGIN;
    let mut shapes = String::new();
    for node in nodes {
        for (row, slot) in (1..).zip(&node.slots) {
            if let Some(target) = nodes.iter().find(|own| own.id.is_some() && own.id == slot.target) {
                shapes += &arrow(layout[&node.id], row, layout[&target.id], slot);
            }
        }
    }
    shapes.extend(nodes.iter().map(|node| object(node, layout[&node.id])));
    format!(
        r#"<div class="picture"><svg role="img" aria-label="{title}" width="{width}" height="{height}">{shapes}</svg></div>"#
    )
}

fn object(node: &Node, Frame { left, top, width, height, .. }: Frame) -> String {
    let band = |class: &str, top: i32, height: i32, tip: &str| {
        format!(r#"<rect class="{class}" x="{left}" y="{top}" width="{width}" height="{height}">{tip}</rect>"#)
    };
    let mut svg = band("body", top, height, "") + &band(if node.is_new { "changed" } else { "head" }, top, ROW, "");
    for (row, slot) in (1..).zip(&node.slots) {
        if let Some(was) = &slot.was {
            svg += &band("changed", top + row * ROW, ROW, &format!("<title>was {}</title>", markup(was)));
        }
    }
    for (row, text) in (0..).zip(rows(node)) {
        let (class, x, y) = (if row == 0 { "label" } else { "" }, left + PADDING, top + row * ROW + 14);
        svg += &format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, markup(&text));
    }
    svg + &band("outline", top, height, "")
}

/// From a slot to the heading of the object that it holds, through the gaps between columns.
fn arrow(from: Frame, row: i32, to: Frame, slot: &Slot) -> String {
    // The side of a box, and the direction that leads away from it.
    let (left_of, right_of) = (|frame: Frame| (frame.left, -1), |frame: Frame| (frame.left + frame.width, 1));
    let (start, out) = if to.column < from.column { left_of(from) } else { right_of(from) };
    let (end, away) = if to.column > from.column { left_of(to) } else { right_of(to) };
    let (start_y, end_y) = (from.top + row * ROW + ROW / 2, to.top + ROW / 2);
    let (bend, tail) = (COLUMN_GAP * 5 / 8, end + 7 * away);
    let class = if slot.was.is_some() { "link moved" } else { "link" };
    format!(
        r#"<g class="{class}"><path d="M{start} {start_y}C{} {start_y} {} {end_y} {tail} {end_y}"/><polygon points="{end},{end_y} {tail},{} {tail},{}"/></g>"#,
        start + bend * out,
        end + bend * away,
        end_y - 4,
        end_y + 4,
    )
}
