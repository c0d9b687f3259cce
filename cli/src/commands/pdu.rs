//! `pdu`: one PDU, or one MAC block, by itself.

use anyhow::{Result, ensure};
use tetrascope_dissect::{Bits, Direction, Layer, MacChannel, Tree, dissect};

use crate::input::by_name;
use crate::name_list::NamesArg;
use crate::output::{Stdout, tree};
use crate::status::Status;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The bits from the start of the layer, as 0 and 1 or as hex behind 0x; spaces are allowed
    #[arg(required = true)]
    bits: Vec<String>,
    /// The layer whose header the bits start with
    #[arg(long, ignore_case = true, value_parser = by_name(Layer::ALL, Layer::name))]
    layer: Layer,
    /// Which end sent it
    #[arg(long, ignore_case = true, default_value = "downlink", value_parser = by_name(Direction::ALL, Direction::name))]
    direction: Direction,
    /// The logical channel of a MAC PDU, such as STCH, AACH-18, SCH-P8/F or SCH-Q/D50-16H [default: by the number of
    /// bits]
    #[arg(long, value_name = "NAME")]
    channel: Option<MacChannel>,
    /// Take only so many bits, for hex that is padded to whole digits
    #[arg(long, value_name = "BITS")]
    length: Option<usize>,
    /// Print JSON instead of the field tree
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    names: NamesArg,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let names = args.names.load()?;
    let bits: Bits = args.bits.join(" ").parse()?;
    let length = args.length.unwrap_or(bits.len());
    ensure!(length <= bits.len(), "only {} bits are given; lower --length or give the rest", bits.len());
    ensure!(length > 0, "no bits are given; write them as 0 and 1, or as hex behind 0x");
    ensure!(args.channel.is_none() || args.layer == Layer::Mac, "--channel is only for --layer mac; leave it out");
    let bits = bits.slice(0..length);
    let pdus = match args.layer {
        Layer::Mac => {
            args.channel.unwrap_or(MacChannel::by_size(args.direction, &bits)).dissect_block(args.direction, &bits)
        }
        layer => vec![dissect(layer, args.direction, bits)],
    };
    let mut out = Stdout::new();
    for pdu in &pdus {
        if args.json {
            write!(out, r#"{{"type":"pdu","direction":"{}","name":"{}""#, args.direction.name(), pdu.name());
            pdu.write_json_members(&names, out.buffer());
            writeln!(out, "}}");
        } else {
            writeln!(out, "{}", pdu.name());
            tree::write(pdu, &names, &mut out);
        }
    }
    out.flush()?;
    let is_known = |pdu: &Tree| pdu.layers().any(|layer| layer.pdu().is_some()) || pdu.notes().is_empty();
    Ok(if pdus.iter().any(is_known) { Status::Done } else { Status::Failed })
}
