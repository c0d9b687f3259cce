//! The synopsis of a PDU: one line, made from the fields that its declaration marks.

use std::fmt::{self, Write};

use crate::language::lookup::*;
use crate::language::{Brief, Labels};
use crate::{Direction, Layer, Names, Node, Pdu, System, Value};

views! {
    Addressed: Mac "MAC-*";
    Direct: Dmo "*";
}

/// Long lists, such as a radio's groups, are cut off here.
const MOST_DETAILS: usize = 8;
/// The address type of a downlink PDU that fills a block (clause 21.4.3.1).
const NULL_PDU: u64 = 0;

/// Who sent what to whom. Every part is safe to print in a terminal.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Synopsis {
    /// The party that the PDU comes from, or `cell`.
    pub from: String,
    /// The party that it is meant for, or `cell`, or `all`.
    pub to: String,
    /// The PDU's name.
    pub name: &'static str,
    /// The few fields that matter, separated by commas.
    pub details: String,
    /// The codes of its expert notes, separated by commas.
    pub notes: String,
}

impl fmt::Display for Synopsis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} > {} {}", self.from, self.to, self.name)?;
        if !self.details.is_empty() {
            write!(f, " {}", self.details)?;
        }
        if !self.notes.is_empty() {
            write!(f, " [{}]", self.notes)?;
        }
        Ok(())
    }
}

impl Pdu {
    /// The same as [`synopsis`](Self::synopsis).
    pub fn summary(&self, names: &Names) -> Synopsis {
        self.synopsis(names)
    }

    /// Its one line of text.
    pub fn synopsis(&self, names: &Names) -> Synopsis {
        let (mut sender, mut recipient, mut details) = (None, None, Vec::new());
        // What the message says comes before how it travelled.
        let is_link = |layer: Layer| layer <= Layer::Llc;
        let is_bare = self.tree.layers().all(|view| is_link(view.layer()));
        let layers = self.tree.layers().filter(|view| !is_link(view.layer()));
        let layers = layers.chain(self.tree.layers().rev().filter(|view| is_link(view.layer())));
        for node in layers.flat_map(|view| view.all_fields()) {
            match node.field().brief {
                Brief::Never => {}
                Brief::Unless(usual, _) if node.uint() == Some(usual.into()) => {}
                Brief::Bare(_) if !is_bare => {}
                Brief::Always(template) | Brief::Unless(_, template) | Brief::Bare(template) => {
                    details.push(filled_in(template, node, names));
                }
                Brief::Sender => sender = sender.or_else(|| Some(shown(node, names))),
                Brief::Recipient => recipient = recipient.or_else(|| Some(shown(node, names))),
            }
        }
        if self.name == crate::track::NOTE_NAME {
            details.extend(self.tree.notes().iter().map(|note| note.message.clone()));
        }
        let alias = self.ssi.filter(|_| self.owner.is_some() && find!(Addressed(self.tree).ussi).is_none());
        details.extend(alias.map(|alias| format!("alias {alias}")));
        details.dedup();
        if details.len() > MOST_DETAILS {
            details.truncate(MOST_DETAILS);
            details.push("...".to_owned());
        }
        let addressed =
            self.address().map(|it| it.describe(names)).or_else(|| crate::protocols::tetrapol::addressed(self, names));
        let (from, to) = match self.direction {
            Direction::Downlink => {
                let nobody = match get!(Addressed(self.tree).address_type) {
                    None => "all",
                    Some(NULL_PDU) => "nobody",
                    Some(_) => "?",
                };
                (sender.unwrap_or_else(|| "cell".into()), addressed.unwrap_or_else(|| nobody.into()))
            }
            Direction::Uplink => {
                // On a TETRAPOL traffic channel only the message names the talker.
                let from = sender.filter(|_| self.system == System::Tetrapol).or(addressed);
                (from.unwrap_or_else(|| "?".into()), recipient.unwrap_or_else(|| "cell".into()))
            }
            Direction::Direct => {
                let dmo = Direct::of(&self.tree);
                let pseudo = if get!(dmo.source_address_type) == Some(1) { " (pseudo)" } else { "" };
                let true_sender = get!(dmo.calling_party_ssi as u32).map(|ssi| names.describe(ssi));
                let from = true_sender.or_else(|| sender.map(|address| address + pseudo));
                let nobody = if self.name == "DPRES-SYNC" { "all" } else { "?" };
                (from.unwrap_or_else(|| "?".into()), addressed.unwrap_or_else(|| nobody.into()))
            }
        };
        let mut notes: Vec<_> = self.tree.notes().iter().map(|note| note.code.name()).collect();
        notes.dedup();
        Synopsis { from, to, name: self.name, details: details.join(", "), notes: notes.join(", ") }
    }
}

fn filled_in(template: &str, node: Node, names: &Names) -> String {
    let Some((before, (mark, after))) = template.split_once('{').and_then(|(a, b)| Some((a, b.split_once('}')?)))
    else {
        return template.to_owned();
    };
    match (mark, node.value()) {
        ("M", Value::Uint(hz)) => format!("{before}{}M{after}", hz as f64 / 1e6),
        ("#", value) => format!("{before}{value}{after}"),
        _ => format!("{before}{}{after}", shown(node, names)),
    }
}

fn shown(node: Node, names: &Names) -> String {
    if let Some(tsi) = node.foreign() {
        return crate::track::Address::Tsi(tsi).describe(names);
    }
    match (node.field().labels, node.value()) {
        (Labels::Ssi, Value::Uint(ssi)) => names.describe(ssi as u32),
        (Labels::Rfsi, Value::Uint(rfsi)) => names.describe_rfsi(rfsi as u32),
        (Labels::Group, Value::Uint(group)) => names.describe_operational_group(group as u16),
        (labels, Value::Uint(number)) if labels.is_reserved(number) => format!("{} {number}", Labels::RESERVED),
        (_, Value::Composite) => {
            let parts = node.children().filter(|child| child.uint().is_some() && !child.is_reserved());
            parts.map(|child| child.value().to_string()).collect::<Vec<_>>().join("-")
        }
        (_, value) => match (node.table(), node.label(names)) {
            (Some(table), _) => table.name.to_owned(),
            (None, Some(label)) => label.to_owned(),
            (None, None) => value.to_string(),
        },
    }
}

impl Names {
    /// An SSI as people read it: its number, and its name if it has one. It is safe to print in a terminal.
    pub fn describe(&self, ssi: u32) -> String {
        let mut text = ssi.to_string();
        if let Some(name) = self.ssi(ssi) {
            let _ = write!(text, " ({})", name.replace(char::is_control, " "));
        }
        text
    }
}
