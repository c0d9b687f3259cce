//! `decode`: PDUs as text, JSON or pcap.

use anyhow::{Result, ensure};
use tetrascope_dissect::{Filter, Names};
use tetrascope_pipeline::Event;

use crate::codebooks;
use crate::input::{InputArgs, Wanted};
use crate::name_list::NamesArg;
use crate::output::{FilterArg, Printer, SinkArgs, Sinks, Style};
use crate::run::{self, Run};
use crate::sound::Listening;
use crate::status::{Status, is_reader_gone};
use crate::terminal;
use crate::traffic::TrafficArgs;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    filter: FilterArg,
    /// Print each PDU's field tree
    #[arg(short = 'V', long, conflicts_with = "json")]
    tree: bool,
    /// Print JSON Lines
    #[arg(long)]
    json: bool,
    /// Print every signalling block too, bad ones included
    #[arg(long)]
    blocks: bool,
    /// Show each repeat of a message or broadcast, ACCESS-ASSIGN, null PDUs, fragments and traffic too
    #[arg(long)]
    all: bool,
    /// Print no PDUs
    #[arg(short, long, conflicts_with_all = ["tree", "json", "blocks"])]
    quiet: bool,
    /// Play the calls, one at a time and emergency calls first; needs `tetrascope codec install`
    #[arg(long)]
    play: bool,
    #[command(flatten)]
    names: NamesArg,
    #[command(flatten)]
    sinks: SinkArgs,
    #[command(flatten)]
    traffic: TrafficArgs,
}

struct Outputs<'a> {
    names: &'a Names,
    filter: Option<Filter>,
    has_blocks: bool,
    has_traffic: bool,
    /// Whether any output has a use for blocks.
    takes_blocks: bool,
    printer: Option<Printer<'a>>,
    sinks: Sinks<'a>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let names = args.names.load()?;
    let pcap_takes_stdout = args.sinks.takes_stdout();
    ensure!(
        !(pcap_takes_stdout && (args.json || args.tree || args.blocks)),
        "-w - takes standard output, so nothing else can be printed; write the pcap to a file"
    );
    let style = match args {
        Args { json: true, .. } => Style::Json,
        Args { tree: true, .. } => Style::Tree,
        _ => Style::Line,
    };
    let sound = args.play || args.traffic.needs_sound();
    let wanted = Wanted { all: args.all, traffic: args.traffic.is_wanted(), sound, gauges: false };
    let listening = args.play.then(|| codebooks::load().and_then(|_| Listening::start())).transpose()?;
    let mut outputs = Outputs {
        names: &names,
        filter: args.filter.parse(&names)?,
        has_blocks: args.blocks,
        has_traffic: args.traffic.is_wanted(),
        takes_blocks: args.blocks || args.sinks.takes_blocks(),
        printer: (!pcap_takes_stdout && !args.quiet).then(|| Printer::new(style, args.blocks, args.all, &names)),
        sinks: args.sinks.open(&args.input, &names)?,
    };
    let status = run::each(&args.input, wanted, |run| {
        outputs.decode(run.with_traffic(&args.traffic, &names)?.with_listening(listening.as_ref(), false))
    });
    let has_files = args.sinks.has_file() || args.input.has_recording() || args.traffic.has_files();
    if has_files && status.as_ref().is_err_and(is_reader_gone) {
        terminal::warning("a pipe was closed, so the files end there too; add -q to write them whole");
    }
    let delivery = outputs.sinks.finish();
    status.and_then(|status| delivery.map(|()| status))
}

impl Outputs<'_> {
    fn decode(&mut self, run: Run) -> Result<Status> {
        self.sinks.begin(run.description(), self.has_traffic)?;
        let mut ending = run.observe(|event| self.take(event))?;
        self.sinks.summary(&mut ending.summary)?;
        if let Some(printer) = &mut self.printer {
            printer.summary(&ending.summary)?;
        }
        self.take(Event::Pause)?;
        Ok(run::conclude(&ending, !self.printer.as_ref().is_some_and(Printer::is_json)))
    }

    /// Most blocks complete nothing, and leave at once.
    #[inline(always)]
    fn take(&mut self, event: Event) -> Result<()> {
        match &event {
            Event::Dissected { pdus, records: [], .. } if pdus.is_empty() && !self.takes_blocks => Ok(()),
            _ => self.pass_on(event),
        }
    }

    fn pass_on(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Dissected { block, pdus, records, .. } => {
                if let Some(filter) = &self.filter {
                    pdus.retain(|pdu| filter.matches(pdu, self.names));
                }
                let is_wanted = self.filter.is_none() || !pdus.is_empty();
                let shown = block.filter(|block| is_wanted && block.channel.is_signalling());
                if let Some(block) = shown.filter(|_| self.has_blocks) {
                    self.sinks.publish("block", |json| block.write_json(json));
                }
                self.sinks.take(block, pdus, is_wanted)?;
                if self.filter.is_none() {
                    self.sinks.records(records);
                }
                if let Some(printer) = &mut self.printer {
                    printer.print(shown, pdus)?;
                    if self.filter.is_none() {
                        printer.records(records)?;
                    }
                }
            }
            Event::Gap { samples, .. } => self.sinks.gap(samples)?,
            Event::Pause => {
                self.sinks.flush()?;
                self.printer.as_mut().map(Printer::flush).transpose()?;
            }
            _ => {}
        }
        Ok(())
    }
}
