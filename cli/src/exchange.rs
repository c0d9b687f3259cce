//! The PDUs of one call or registration as the arrows of a message sequence chart.

use tetrascope_dissect::{Direction, Names, Pdu};

/// The lifeline of the network.
const CELL: &str = "cell";
/// Parties past this many share one lifeline.
const MOST_LIFELINES: usize = 6;
const OTHERS: &str = "others";

#[derive(Clone, PartialEq)]
pub(crate) struct Arrow {
    pub(crate) time: f64,
    pub(crate) from: String,
    pub(crate) to: String,
    pub(crate) name: &'static str,
    pub(crate) details: String,
    /// The codes of its expert notes.
    pub(crate) notes: String,
    /// How often it was sent in a row.
    pub(crate) count: usize,
}

#[derive(Default)]
pub(crate) struct Exchange {
    pub(crate) arrows: Vec<Arrow>,
}

impl Exchange {
    pub(crate) fn add(&mut self, pdu: &Pdu, names: &Names) {
        let synopsis = pdu.synopsis(names);
        let (mut from, mut to, mut details) = (synopsis.from, synopsis.to, synopsis.details);
        // An arrow shows who is on the air. The party behind the cell goes into its text.
        let behind_cell = match pdu.direction {
            Direction::Downlink => Some(("from", &mut from)),
            Direction::Uplink => Some(("to", &mut to)),
            _ => None,
        };
        if let Some((word, party)) = behind_cell.filter(|(_, party)| *party != CELL) {
            let comma = if details.is_empty() { "" } else { ", " };
            details = format!("{word} {}{comma}{details}", std::mem::replace(party, CELL.to_owned()));
        }
        let arrow = Arrow { time: pdu.time, from, to, name: synopsis.name, details, notes: synopsis.notes, count: 1 };
        match self.arrows.last_mut() {
            Some(last) if *last == Arrow { time: last.time, count: last.count, ..arrow.clone() } => last.count += 1,
            _ => self.arrows.push(arrow),
        }
    }

    /// The parties from left to right: the first to appear, the cell, then the rest.
    pub(crate) fn lifelines(&self) -> Lifelines<'_> {
        let mut parties = Vec::new();
        for party in self.arrows.iter().flat_map(|arrow| [arrow.from.as_str(), arrow.to.as_str()]) {
            if !parties.contains(&party) && parties.len() <= MOST_LIFELINES {
                parties.push(party);
            }
        }
        if parties.len() > 1 && parties[0] == CELL {
            parties.swap(0, 1);
        }
        if parties.len() > MOST_LIFELINES {
            parties.truncate(MOST_LIFELINES - 1);
            parties.push(OTHERS);
        }
        Lifelines { parties }
    }
}

pub(crate) struct Lifelines<'a> {
    pub(crate) parties: Vec<&'a str>,
}

impl Lifelines<'_> {
    /// The numbers of the lifelines at which `arrow` starts and ends.
    pub(crate) fn ends(&self, arrow: &Arrow) -> [usize; 2] {
        let last = self.parties.len().saturating_sub(1);
        [&arrow.from, &arrow.to].map(|party| self.parties.iter().position(|known| known == party).unwrap_or(last))
    }
}

impl Arrow {
    /// Its name, and how often it was repeated.
    pub(crate) fn label(&self) -> String {
        if self.count > 1 { format!("{} ×{}", self.name, self.count) } else { self.name.to_owned() }
    }
}
