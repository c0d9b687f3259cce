//! Writes a PDU's layers as JSON. A key is the name of a field as `protocols/` declares it, and its label's key adds
//! `_name`. Keys and labels are checked constants, so only free text goes through an escaper.

use super::members::Members;
use super::numbers::integer;
use crate::language::{Field, Shape};
use crate::types::tree::{Entry, Stored};
use crate::{Bits, Names, Node, Note, Tree, Value};

const LABEL_KEY_END: &[u8; 7] = b"_name\":";

impl Tree {
    /// Appends `,"layer":{…}` for each layer, then `,"expert":[…]` if there are notes: the end of a JSON object whose
    /// start the caller has written.
    pub fn write_json_members(&self, names: &Names, out: &mut Vec<u8>) {
        Members::with(|members| {
            for nodes in &self.layers {
                key(nodes.layer.name(), b"\":", out);
                Fields { bits: &self.buffers[nodes.buffer], names, members, out }.object(&nodes.entries);
            }
        });
        if !self.notes.is_empty() {
            out.extend_from_slice(b",\"expert\":");
            array(&self.notes, out, note);
        }
    }

    /// The layers and notes as a JSON object, which [`encode`](crate::encode) takes back.
    pub fn to_json(&self) -> serde_json::Value {
        let mut text = format!("{{\"name\":\"{}\"", self.name()).into_bytes();
        self.write_json_members(&Names::default(), &mut text);
        text.push(b'}');
        serde_json::from_slice(&text).unwrap_or_default()
    }
}

/// Writes the fields of one layer.
struct Fields<'a> {
    bits: &'a Bits,
    names: &'a Names,
    members: &'a mut Members,
    out: &'a mut Vec<u8>,
}

impl Fields<'_> {
    fn object(&mut self, entries: &[Entry]) {
        let (start, mut lists_written) = (self.out.len(), Vec::new());
        let mut rest = entries;
        while let [entry, behind @ ..] = rest {
            let field = entry.field;
            match entry.value {
                _ if entry.repeated => self.list(rest, &mut lists_written),
                Stored::Uint(number) if number < Members::SMALL && !field.labels.is_identity() => {
                    self.members.write(field, number, self.out, |out| constant_member(field, number, out));
                }
                Stored::Table(table) => self.members.write(field, std::ptr::from_ref(table) as u64, self.out, |out| {
                    key(field.name, b"\":", out);
                    plain_text(table.name, out);
                }),
                _ => self.member(rest),
            }
            rest = if entry.descendants == 0 { behind } else { &behind[entry.descendants as usize..] };
        }
        // Each member comes behind a comma, and the first gives way to the brace.
        match self.out.get_mut(start) {
            Some(comma) => *comma = b'{',
            None => self.out.push(b'{'),
        }
        self.out.push(b'}');
    }

    /// Writes the first of `entries`.
    #[inline(never)]
    fn member(&mut self, entries: &[Entry]) {
        let Some(node) = Node::first_of(entries, self.bits).filter(|node| !node.is_reserved()) else { return };
        key(node.name(), b"\":", self.out);
        self.value(node);
        if let Some(text) = node.label(self.names) {
            key(node.name(), LABEL_KEY_END, self.out);
            label(node, Some(text), self.out);
        }
    }

    /// Writes the values of the list that `entries` start with and, if any has one, their labels in a second array.
    #[cold]
    #[inline(never)]
    fn list(&mut self, entries: &[Entry], written: &mut Vec<&'static str>) {
        let mut nodes = Node::siblings(entries, self.bits).peekable();
        let Some(name) = nodes.peek().filter(|node| !node.is_reserved()).map(Node::name) else { return };
        if written.contains(&name) {
            return;
        }
        written.push(name);
        let (list, bits, names): (Vec<_>, _, _) =
            (nodes.filter(|node| node.name() == name).collect(), self.bits, self.names);
        key(name, b"\":", self.out);
        array(&list, self.out, |&node, out| Fields { bits, names, members: self.members, out }.value(node));
        if list.iter().any(|node| node.label(names).is_some()) {
            key(name, LABEL_KEY_END, self.out);
            array(&list, self.out, |&node, out| label(node, node.label(names), out));
        }
    }

    #[inline(always)]
    fn value(&mut self, node: Node) {
        match node.value() {
            Value::Uint(number) => integer(number, self.out),
            Value::Real(number) => serialised(&number, self.out),
            Value::Flag(flag) => serialised(&flag, self.out),
            Value::Text(text) => write_json_text(text, self.out),
            Value::Bits(bits) => bits.write_json(self.out),
            Value::Composite => self.object(node.entries().0),
        }
    }
}

/// A number with the label that the standard gives it.
fn constant_member(field: &Field, number: u64, out: &mut Vec<u8>) {
    if !matches!(field.shape, Shape::Reserved { .. }) {
        key(field.name, b"\":", out);
        integer(number, out);
        if let Some(text) = field.labels.text(number) {
            key(field.name, LABEL_KEY_END, out);
            plain_text(text, out);
        }
    }
}

fn array<T>(items: &[T], out: &mut Vec<u8>, mut write: impl FnMut(&T, &mut Vec<u8>)) {
    out.push(b'[');
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(item, out);
    }
    out.push(b']');
}

#[inline(always)]
fn label(node: Node, text: Option<&str>, out: &mut Vec<u8>) {
    match text {
        Some(name) if node.field().labels.is_identity() => write_json_text(name, out),
        Some(constant) => plain_text(constant, out),
        None => out.extend_from_slice(b"null"),
    }
}

fn note(note: &Note, out: &mut Vec<u8>) {
    let (code, severity) = (note.code.name(), note.code.severity().name());
    out.extend_from_slice(format!("{{\"code\":\"{code}\",\"severity\":\"{severity}\",\"message\":").as_bytes());
    write_json_text(&note.message, out);
    out.push(b'}');
}

#[inline(always)]
fn key<const N: usize>(name: &str, end: &[u8; N], out: &mut Vec<u8>) {
    out.extend_from_slice(b",\"");
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(end);
}

/// For a text that needs no escaping.
#[inline(always)]
pub(crate) fn plain_text(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    out.extend_from_slice(text.as_bytes());
    out.push(b'"');
}

fn serialised(value: &(impl serde::Serialize + ?Sized), out: &mut Vec<u8>) {
    // Neither a number nor a string can fail to serialise, nor a vector to take it.
    let _ = serde_json::to_writer(out, value);
}

/// Appends `text` as a JSON string. Beyond what JSON demands, DEL and the C1 controls are escaped, because JSON is
/// often read in a terminal.
pub(crate) fn write_json_text(text: &str, out: &mut Vec<u8>) {
    // The C1 controls start with 0xc2.
    static NEEDS_CARE: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0);
        while byte < 256 {
            table[byte] = matches!(byte as u8, ..b' ' | b'"' | b'\\' | 0x7f | 0xc2);
            byte += 1;
        }
        table
    };
    if !text.bytes().fold(false, |found, byte| found | NEEDS_CARE[usize::from(byte)]) {
        return plain_text(text, out);
    }
    let start = out.len();
    serialised(text, out);
    let is_unescaped_control = |c: char| ('\u{7f}'..='\u{9f}').contains(&c);
    if text.contains(is_unescaped_control) {
        for c in String::from_utf8_lossy(&out.split_off(start)).chars() {
            let piece = if is_unescaped_control(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() };
            out.extend_from_slice(piece.as_bytes());
        }
    }
}

/// The binary digits of each byte.
static DIGITS: [[u8; 8]; 256] = {
    let mut digits = [[0; 8]; 256];
    let mut bit = 0;
    while bit < 8 * 256 {
        digits[bit / 8][bit % 8] = b'0' + ((bit / 8) >> (7 - bit % 8) & 1) as u8;
        bit += 1;
    }
    digits
};

impl Bits {
    /// Appends the bits as a JSON string of `0` and `1`.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        out.push(b'"');
        let end = out.len() + self.len();
        out.resize(out.len() + 8 * self.as_bytes().len(), 0);
        let octets = out[end - self.len()..].as_chunks_mut().0.iter_mut();
        octets.zip(self.as_bytes()).for_each(|(digits, &byte)| *digits = DIGITS[usize::from(byte)]);
        out.truncate(end);
        out.push(b'"');
    }
}
