//! A PDU's tree as bytes, for a packet to carry to the plug-in.
//!
//! This is a stored format. Never change an element; `docs/capture-format.md` lists them.

use std::ops::Range;
use std::sync::LazyLock;

use super::Key;
use crate::language::Labels;
use crate::products::json::pdu_keys;
use crate::{Bits, Block, Names, Node, Note, Pdu, Value, fields};

const PDU: u8 = 1;
const IN_BLOCK: u8 = 2;
const IN_OTHER_BITS: u8 = 3;
const END_OF_GROUP: u8 = 4;
const LABEL: u8 = 5;
const GROUP: u8 = 16;
const NUMBER_IN_BITS: u8 = 17;
const NUMBER: u8 = 18;
const REAL: u8 = 19;
const FLAG: u8 = 20;
const TEXT: u8 = 21;
const BITS: u8 = 22;

/// The fields of a record that are always those of its block.
const PLACE: [&str; 6] = ["system", "time", "frequency_hz", "offset_hz", "tdma", "subslot"];
const EXPERT: &str = "expert";

/// The fields whose values have different names in different PDUs, so that the plug-in cannot look them up. Sorted.
static DISPUTED: LazyLock<Vec<Key>> = LazyLock::new(|| {
    let disputed = fields().iter().filter(|info| info.agreed_labels().is_none());
    let mut keys: Vec<_> = disputed.map(|info| Key::of(info.path())).collect();
    keys.sort_unstable();
    keys
});

impl Pdu {
    /// Whether `block` is the one that completed it. A message that is given up has none.
    pub fn ends_in(&self, block: &Block) -> bool {
        let place = (self.time, self.system, self.carrier, self.tdma, self.part);
        place == (block.time, block.system, block.carrier, block.tdma, block.part)
    }

    /// Appends its synopsis and fields as the Wireshark plug-in reads them, without what `block` says if it is given.
    pub fn write_dissection(&self, block: Option<&Block>, names: &Names, out: &mut Vec<u8>) {
        let mut writer = Writer { names, out };
        writer.out.push(PDU);
        writer.bytes(self.synopsis(names).to_string().as_bytes());
        writer.outside_layers(self, block);
        let mut current = block.map(|block| &block.bits);
        for layer in self.tree.layers() {
            if current.replace(layer.bits()) != Some(layer.bits()) {
                writer.switch_to(layer.bits(), block);
            }
            let key = Key::of(layer.layer().name());
            writer.head(GROUP, key, layer.range());
            layer.fields().for_each(|node| writer.node(node, key, layer.bits()));
            writer.out.push(END_OF_GROUP);
        }
        self.tree.notes().iter().for_each(|note| writer.note(note));
    }
}

struct Writer<'a> {
    names: &'a Names,
    out: &'a mut Vec<u8>,
}

impl Writer<'_> {
    fn outside_layers(&mut self, pdu: &Pdu, block: Option<&Block>) {
        // A TETRAPOL frame does not know its logical channel, and may not know its direction.
        let is_said_by = |block: &Block, name: &str| match name {
            "channel" => pdu.channel == block.channel,
            "direction" => pdu.direction == block.direction,
            _ => PLACE.contains(&name),
        };
        for field in pdu_keys::FIELDS {
            let declared = field.row.field();
            let top = declared.name.split_once('.').map_or(declared.name, |(top, _)| top);
            if top == EXPERT || block.is_some_and(|block| is_said_by(block, top)) {
                continue;
            }
            (field.any)(pdu, &mut |value| {
                if value != Value::Composite {
                    self.value(Key::of(declared.name), 0..0, &value);
                }
                if let Labels::Ssi = declared.labels {
                    self.label(pdu.address().and_then(|address| address.name(self.names)));
                }
                false
            });
        }
    }

    fn switch_to(&mut self, bits: &Bits, block: Option<&Block>) {
        if block.is_some_and(|block| block.bits == *bits) {
            self.out.push(IN_BLOCK);
        } else {
            self.out.push(IN_OTHER_BITS);
            self.count(bits.len());
            self.out.extend(bits.as_bytes());
        }
    }

    fn node(&mut self, node: Node, parent: Key, bits: &Bits) {
        let key = if node.is_reserved() { Key::RESERVED } else { parent.child(node.name()) };
        let range = node.range();
        match node.value() {
            Value::Composite => {
                self.head(GROUP, key, range);
                node.children().for_each(|child| self.node(child, key, bits));
                self.out.push(END_OF_GROUP);
            }
            Value::Uint(number) if range.len() <= 64 && bits.uint(range.start, range.len()) == Some(number) => {
                self.head(NUMBER_IN_BITS, key, range);
            }
            value => self.value(key, range, &value),
        }
        match node.field().labels {
            Labels::None => {}
            Labels::All(_) | Labels::Some(_) if DISPUTED.binary_search(&key).is_err() => {}
            _ => self.label(node.label(self.names)),
        }
    }

    fn note(&mut self, note: &Note) {
        let key = Key::of(EXPERT);
        self.head(GROUP, key, 0..0);
        let (code, severity) = (note.code.name(), note.code.severity().name());
        for (name, text) in [("code", code), ("severity", severity), ("message", &note.message)] {
            self.value(key.child(name), 0..0, &Value::Text(text));
        }
        self.out.push(END_OF_GROUP);
    }

    fn value(&mut self, key: Key, range: Range<usize>, value: &Value) {
        match *value {
            Value::Uint(number) => {
                self.head(NUMBER, key, range);
                self.bytes(&number.to_be_bytes()[number.leading_zeros() as usize / 8..]);
            }
            Value::Real(number) => {
                self.head(REAL, key, range);
                self.out.extend(number.to_be_bytes());
            }
            Value::Flag(flag) => {
                self.head(FLAG, key, range);
                self.out.push(flag.into());
            }
            Value::Text(text) => {
                self.head(TEXT, key, range);
                self.bytes(text.as_bytes());
            }
            Value::Bits(_) => self.head(BITS, key, range),
            Value::Composite => {
                self.head(GROUP, key, range);
                self.out.push(END_OF_GROUP);
            }
        }
    }

    fn label(&mut self, label: Option<&str>) {
        if let Some(label) = label {
            self.out.push(LABEL);
            self.bytes(label.as_bytes());
        }
    }

    fn head(&mut self, element: u8, key: Key, range: Range<usize>) {
        self.out.push(element);
        self.out.extend(key.0.to_be_bytes());
        self.count(range.start);
        self.count(range.len());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.count(bytes.len());
        self.out.extend(bytes);
    }

    /// Unsigned LEB128.
    fn count(&mut self, mut count: usize) {
        while count >= 0x80 {
            self.out.push(count as u8 | 0x80);
            count >>= 7;
        }
        self.out.push(count as u8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::spell;
    use crate::{Channel, Direction, Layer, dissect};

    /// Files with these bytes exist, so a change that fails here needs a new trailer item.
    #[test]
    fn the_stored_form_stays_as_documented() {
        let block = Block::new(1.0, Direction::Downlink, Channel::SchF, spell("4:0 4:5"));
        let pdu = Pdu::new(&block, Some(258), dissect(Layer::Llc, block.direction, block.bits.slice(0..0)));
        let mut out = Vec::new();
        pdu.write_dissection(Some(&block), &Names::default(), &mut out);
        let key = |path: &str| Key::of(path).0.to_be_bytes();
        let expected: [&[u8]; 10] = [
            b"\x01\x1ecell > 258 UNKNOWN [truncated]",
            b"\x15",
            &key("name"),
            b"\0\0\x07UNKNOWN\x12",
            &key("ssi"),
            b"\0\0\x02\x01\x02\x03\0\x10",
            &key("llc"),
            b"\0\0\x04\x10",
            &key("expert"),
            b"\0\0\x15",
        ];
        let expected = expected.concat();
        assert_eq!(out[..expected.len()].escape_ascii().to_string(), expected.escape_ascii().to_string());
    }
}
