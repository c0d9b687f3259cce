//! `calls`: one row per call.

use std::collections::BTreeSet;

use anyhow::Result;
use tetrascope_dissect::track::{Call, Record};
use tetrascope_dissect::{Filter, Names};
use tetrascope_pipeline::Event;

use crate::input::{InputArgs, Wanted};
use crate::name_list::NamesArg;
use crate::output::{FilterArg, Stdout, csv, table};
use crate::rows::{call, counted};
use crate::run::{self, Run};
use crate::status::Status;
use crate::terminal;
use crate::traffic::TrafficArgs;

/// A table has to be held until its widths are known, so an endless input gets one after another.
const MOST_ROWS: usize = 10_000;

#[derive(clap::Args)]
#[command(mut_arg("filter", |arg| arg.help("Keep only the calls with a PDU that matches: 'ssi == 5001'")))]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    filter: FilterArg,
    /// Print CSV, a row as each call ends
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON Lines, a record as each call ends
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    names: NamesArg,
    #[command(flatten)]
    traffic: TrafficArgs,
}

struct Lister<'a> {
    args: &'a Args,
    names: Names,
    filter: Option<Filter>,
    out: Stdout,
    /// The table's rows, each behind its call's id, which is in the order of their starts.
    rows: Vec<(u64, call::Row)>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let names = args.names.load()?;
    let filter = args.filter.parse(&names)?;
    let mut lister = Lister { args, names, filter, out: Stdout::new(), rows: Vec::new() };
    let mut needs_heading = args.csv;
    run::each(
        &args.input,
        Wanted { traffic: args.traffic.is_wanted(), sound: args.traffic.needs_sound(), ..Wanted::default() },
        |run| {
            let run = run.with_traffic(&args.traffic, &lister.names)?;
            if std::mem::take(&mut needs_heading) {
                csv::write_row(call::CSV, &mut lister.out)?;
            }
            lister.list(run)
        },
    )
}

impl Lister<'_> {
    fn list(&mut self, run: Run) -> Result<Status> {
        let input = run.description().name.clone();
        let (mut matched, mut listed) = (BTreeSet::new(), 0_u64);
        let ending = run.observe(|event| {
            let Event::Dissected { pdus, records, tracker, .. } = event else { return self.out.flush() };
            let ended = records.iter().filter_map(|record| match record {
                Record::Call(call) => Some((record, call.as_ref())),
                _ => None,
            });
            if let Some(filter) = &self.filter {
                let is_call =
                    |id: &_| tracker.calls().chain(ended.clone().map(|(_, call)| call)).any(|call| call.id == *id);
                let matching = pdus.iter().filter(|pdu| filter.matches(pdu, &self.names));
                matched.extend(matching.filter_map(|pdu| pdu.procedure).filter(is_call));
            }
            for (record, call) in ended {
                if self.filter.is_none() || matched.remove(&call.id) {
                    listed += 1;
                    self.write(record, call, &input)?;
                }
            }
            Ok(())
        })?;
        self.write_table();
        self.out.flush()?;
        if ending.diagnosis.is_none() {
            let encrypted = ending.summary.expert.get("encrypted");
            let hidden = encrypted.map(|count| {
                format!(
                    "; {count} PDUs stay encrypted, so their calls show no caller, kind, talker or cause; see --keys"
                )
            });
            let (calls, duration) = (counted(listed, "call"), ending.summary.duration);
            terminal::note(format!("{input}: {calls} in {duration:.1} s{}", hidden.unwrap_or_default()));
        }
        Ok(run::conclude(&ending, false))
    }

    fn write(&mut self, record: &Record, call: &Call, input: &str) -> Result<()> {
        if self.args.json {
            record.write_json(&self.names, self.out.buffer());
            self.out.buffer().push(b'\n');
        } else if self.args.csv {
            csv::write_row(call::csv_row(call, input, &self.names).iter().map(String::as_str), &mut self.out)?;
        } else {
            self.rows.push((call.id.get(), call::row(call, &self.names)));
            if self.rows.len() == MOST_ROWS {
                self.write_table();
            }
        }
        self.out.flush_if_full()
    }

    fn write_table(&mut self) {
        self.rows.sort_by_key(|(id, _)| *id);
        let rows: Vec<_> = self.rows.drain(..).map(|(_, row)| row).collect();
        table::write(call::COLUMNS, &rows, &mut self.out);
    }
}
