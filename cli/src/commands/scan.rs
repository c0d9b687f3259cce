//! `scan`: the carriers and other signals in an input.

mod sweep;

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;
use tetrascope_dissect::{Layer, Pdu};
use tetrascope_pipeline::{CarrierTotals, Ending, Event, Finding};

use crate::input::{InputArgs, Wanted};
use crate::output::{Stdout, table};
use crate::rows::carrier::{self, Broadcast, COLUMNS};
use crate::run::{self, Run};
use crate::status::Status;

/// Seconds to listen to a live band. A cell sends SYNC and SYSINFO at least once a second.
const DWELL: f64 = 3.0;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Step a receiver across these frequencies, such as 390M-395M, staying 3 s or --duration at each step
    #[arg(long, value_name = "FROM-TO", value_parser = sweep::parse_range)]
    range: Option<sweep::Range>,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "carrier")]
struct Row {
    #[serde(flatten)]
    carrier: CarrierTotals,
    #[serde(flatten)]
    broadcast: Broadcast,
}

#[derive(Serialize)]
#[serde(tag = "type", rename = "reception")]
struct Trouble<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
}

impl Broadcast {
    fn of(pdu: &Pdu) -> Option<Self> {
        let uint = |layer, name| pdu.tree.layer(layer)?.uint(name);
        if pdu.name == "D_SYSTEM_INFO" {
            const BY_LOC_ID: Option<u64> = Some(2);
            let location_area = uint(Layer::Tsdu, "loc_id").filter(|_| uint(Layer::Tsdu, "loc_mode") == BY_LOC_ID);
            return Some(Self { location_area, main_carrier_hz: pdu.carrier.frequency_hz });
        }
        (pdu.name == "SYSINFO").then(|| Self {
            location_area: uint(Layer::Mle, "location_area"),
            main_carrier_hz: uint(Layer::Mac, "downlink_hz"),
        })
    }
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let mut out = Stdout::new();
    let mut print = |rows: Vec<Row>, findings: &[Finding]| {
        match args.json {
            true => {
                rows.iter().try_for_each(|row| out.json_line(row))?;
                findings.iter().try_for_each(|finding| out.json_line(&Trouble { finding }))?;
            }
            false => table::write(COLUMNS, &rows.iter().map(cells).collect::<Vec<_>>(), &mut out),
        }
        out.flush()
    };
    let input = if args.input.is_live() { args.input.clone().lasting(DWELL) } else { args.input.clone() };
    if let Some(range) = args.range {
        let mut findings = Vec::new();
        let (rows, status) = sweep::sweep(input.for_sweep()?, range, &mut findings)?;
        return print(rows, &findings).map(|()| status);
    }
    run::each(&input, Wanted::default(), |run| {
        let (rows, ending) = survey(run)?;
        print(rows, &ending.summary.reception)?;
        Ok(run::conclude(&ending, false))
    })
}

/// A row for each signal, from the lowest frequency up.
fn survey(run: Run) -> Result<(Vec<Row>, Ending)> {
    let mut broadcasts = BTreeMap::new();
    let ending = run.observe(|event| {
        if let Event::Dissected { pdus, .. } = event {
            broadcasts.extend(pdus.iter().filter_map(|pdu| Some((pdu.carrier.id, Broadcast::of(pdu)?))));
        }
        Ok(())
    })?;
    let row = |carrier: &CarrierTotals| {
        let broadcast = carrier.id.and_then(|id| broadcasts.get(&id).copied()).unwrap_or_default();
        Row { carrier: carrier.clone(), broadcast }
    };
    let mut rows: Vec<_> = ending.summary.carriers.iter().chain(&ending.summary.other_signals).map(row).collect();
    rows.sort_by_key(|row| (row.carrier.frequency_hz, row.carrier.offset_hz));
    Ok((rows, ending))
}

fn cells(row: &Row) -> [String; COLUMNS.len()] {
    carrier::row(&row.carrier, row.broadcast)
}
