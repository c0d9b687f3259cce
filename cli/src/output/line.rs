//! One line per PDU: time, slot, who, to whom, what, and the few fields that matter.

use anstyle::{AnsiColor, Style};
use tetrascope_dissect::{Block, Carrier, Direction, Names, Pdu, Synopsis, TdmaTime};
use tetrascope_pipeline::frequency;

use super::Stdout;
use super::repeats::Series;

pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const NOTED: Style = AnsiColor::Red.on_default();

pub(super) fn write_pdu(pdu: &Pdu, names: &Names, out: &mut Stdout) {
    write_place(pdu.time, pdu.tdma, pdu.carrier, pdu.direction, out);
    let Synopsis { from, to, name, details, notes, .. } = pdu.synopsis(names);
    let (bold, noted) = (out.style(BOLD), out.style(NOTED));
    write!(out, "{from:>8} > {to:8} {bold}{name}{bold:#}");
    if !details.is_empty() {
        write!(out, "  {details}");
    }
    if !notes.is_empty() {
        write!(out, "  {noted}[{notes}]{noted:#}");
    }
}

/// Stands for the repeats of a line that is already printed.
pub(super) fn write_repeats(Series { synopsis, first, last, repeats, .. }: &Series, out: &mut Stdout) {
    let (Synopsis { from, to, name, .. }, dim) = (synopsis, out.style(DIM));
    let times = if *repeats == 1 { "once more, at".to_owned() } else { format!("{repeats} more times, until") };
    writeln!(out, "{dim}{:>8} {from} > {to} {name} of {first:.3} came {times} {last:.3}{dim:#}", "...");
}

pub(super) fn write_block(block: &Block, out: &mut Stdout) {
    write_place(block.time, block.tdma, block.carrier, block.direction, out);
    write!(
        out,
        "{:6} {:3} {}",
        block.channel.name(),
        if block.crc_ok { "ok" } else { "bad" },
        block.decrypted_bits().unwrap_or(&block.bits)
    );
}

fn write_place(time: f64, tdma: Option<TdmaTime>, carrier: Carrier, direction: Direction, out: &mut Stdout) {
    let dim = out.style(DIM);
    let slot = tdma.map_or_else(|| "--/--/-".to_owned(), |tdma| tdma.to_string());
    write!(out, "{time:8.3} {dim}{slot} ");
    if let Some(frequency) = frequency(carrier.frequency_hz, carrier.offset_hz.filter(|&hz| hz != 0)) {
        write!(out, "{frequency:>9} ");
    }
    write!(out, "{}{dim:#} ", link(direction));
}

pub(crate) fn link(direction: Direction) -> &'static str {
    match direction {
        Direction::Uplink => "UL",
        Direction::Direct => "DM",
        _ => "DL",
    }
}
