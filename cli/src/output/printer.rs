//! Prints blocks and PDUs in the chosen style.

use anyhow::Result;
use tetrascope_dissect::track::Record;
use tetrascope_dissect::{Block, Names, Pdu};
use tetrascope_pipeline::Summary;

use super::repeats::{Repeats, Series};
use super::{Stdout, line, tree};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Line,
    Tree,
    Json,
}

pub(crate) struct Printer<'a> {
    style: Style,
    shows_blocks: bool,
    names: &'a Names,
    /// Absent where every PDU is printed.
    repeats: Option<Repeats>,
    out: Stdout,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(style: Style, shows_blocks: bool, shows_repeats: bool, names: &'a Names) -> Self {
        let repeats = (style != Style::Json && !shows_repeats).then(Repeats::default);
        Self { style, shows_blocks, names, repeats, out: Stdout::new() }
    }

    pub(crate) fn is_json(&self) -> bool {
        self.style == Style::Json
    }

    pub(crate) fn print(&mut self, block: Option<&Block>, pdus: &[Pdu]) -> Result<()> {
        let out = &mut self.out;
        if let Some(block) = block.filter(|_| self.shows_blocks) {
            match self.style {
                Style::Json => block.write_json(out.buffer()),
                Style::Line | Style::Tree => line::write_block(block, out),
            }
            out.buffer().push(b'\n');
        }
        for pdu in pdus {
            if let Some(repeats) = &mut self.repeats {
                let mut ended = Vec::new();
                let is_repeat = repeats.take(pdu, 0, self.names, &mut ended).is_some();
                ended.iter().for_each(|series| line::write_repeats(series, out));
                if is_repeat {
                    continue;
                }
            }
            match self.style {
                Style::Json => pdu.write_json(self.names, out.buffer()),
                Style::Line => line::write_pdu(pdu, self.names, out),
                Style::Tree => {
                    line::write_pdu(pdu, self.names, out);
                    out.buffer().push(b'\n');
                    tree::write(&pdu.tree, self.names, out);
                }
            }
            out.buffer().push(b'\n');
        }
        out.flush_if_full()
    }

    /// Only JSON has the records of cells, calls and the like.
    pub(crate) fn records(&mut self, records: &[Record]) -> Result<()> {
        for record in records.iter().filter(|_| self.style == Style::Json) {
            record.write_json(self.names, self.out.buffer());
            self.out.buffer().push(b'\n');
        }
        self.out.flush_if_full()
    }

    /// Ends an input.
    pub(crate) fn summary(&mut self, summary: &Summary) -> Result<()> {
        let mut ended: Vec<Series> = Vec::new();
        self.repeats.iter_mut().for_each(|repeats| repeats.finish(&mut ended));
        ended.iter().for_each(|series| line::write_repeats(series, &mut self.out));
        if self.is_json() { self.out.json_line(summary) } else { Ok(()) }
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.out.flush()
    }
}
