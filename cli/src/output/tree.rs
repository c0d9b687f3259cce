//! The field tree as text: each field's bit range, its path and its value.

use std::ops::Range;

use tetrascope_dissect::{Names, Node, Tree, Value};

use super::Stdout;
use super::line::{BOLD, DIM, NOTED};

pub(crate) fn write(tree: &Tree, names: &Names, out: &mut Stdout) {
    let (bold, noted) = (out.style(BOLD), out.style(NOTED));
    for layer in tree.layers() {
        write_range(layer.range(), 0, out);
        writeln!(out, "{bold}{}{bold:#}", layer.layer().name());
        layer.fields().for_each(|node| write_node(node, layer.layer().name(), 1, names, out));
    }
    for note in tree.notes() {
        let (severity, code) = (note.code.severity().name(), note.code.name());
        writeln!(out, "{:13}{noted}{severity} {code}:{noted:#} {}", "", note.message);
    }
}

fn write_node(node: Node, parent: &str, depth: usize, names: &Names, out: &mut Stdout) {
    write_range(node.range(), depth, out);
    let path = if node.is_reserved() { pathless(node) } else { format!("{parent}.{}", node.name()) };
    match (node.value(), node.label(names)) {
        (Value::Composite, _) => writeln!(out, "{path}"),
        (value, Some(label)) => writeln!(out, "{path}: {value} ({})", label.replace(char::is_control, " ")),
        (value, None) => writeln!(out, "{path}: {value}"),
    }
    node.children().for_each(|child| write_node(child, &path, depth + 1, names, out));
}

/// What stands in place of a path for bits that no filter can name: `(reserved)` or `(fill bits)`.
pub(crate) fn pathless(node: Node) -> String {
    format!("({})", node.name().replace('_', " "))
}

fn write_range(range: Range<usize>, depth: usize, out: &mut Stdout) {
    let dim = out.style(DIM);
    let range = if range.is_empty() { String::new() } else { format!("{:>6}..{}", range.start, range.end) };
    write!(out, "{dim}{range:13}{dim:#}{:indent$}", "", indent = 2 * depth);
}
