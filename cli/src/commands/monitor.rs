//! `monitor`: the terminal UI.

use std::io::{self, IsTerminal};

use anyhow::{Result, ensure};

use crate::input::{InputArgs, Wanted};
use crate::monitor::{self, App, Feed, Screen, Shared};
use crate::name_list::NamesArg;
use crate::output::{FilterArg, SinkArgs};
use crate::sound::Listening;
use crate::status::Status;

#[derive(clap::Args)]
#[command(mut_arg("filter", |arg| arg.help("Show at first, and write, only the PDUs that match: 'ssi == 5001'")))]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    filter: FilterArg,
    /// Replay a recording at this multiple of real time, such as 1 or 0.5 [default: read it at once]
    #[arg(long, value_name = "FACTOR", value_parser = parse_speed)]
    speed: Option<f64>,
    /// Show each repeat of a message or broadcast, ACCESS-ASSIGN, null PDUs, fragments and traffic too
    #[arg(long)]
    all: bool,
    /// Play the calls, and replay a recording in real time; needs `tetrascope codec install`
    #[arg(long)]
    play: bool,
    #[command(flatten)]
    names: NamesArg,
    #[command(flatten)]
    sinks: SinkArgs,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let names = args.names.load()?;
    let filter = args.filter.parse(&names)?;
    args.input.each(Wanted { sound: args.play, ..Wanted::default() })?;
    ensure!(args.speed.is_none() || !args.input.is_live(), "a live source sets its own pace; leave --speed out");
    let screen = Screen::find(args.sinks.takes_stdout())?;
    ensure!(
        !(io::stdin().is_terminal() && args.input.paths().iter().any(|path| path.as_os_str() == "-")),
        "standard input is the keyboard; pipe a signal into it, or name a file"
    );
    let listening = args.play.then(Listening::start).transpose()?;
    let shared = Shared::new(args.speed.or((args.play && !args.input.is_live()).then_some(1.0)));
    let sinks = args.sinks.open(&args.input, &names)?;
    let feed = Feed { input: &args.input, all: args.all, names: &names, filter, sinks, listening: listening.clone() };
    let mut app = App::new(&shared, names.clone(), args.all);
    app.listening = listening;
    app.set_filter(args.filter.text())?;
    monitor::run(screen, app, feed, &shared)
}

fn parse_speed(text: &str) -> Result<f64, String> {
    let speed = text.trim_end_matches('x').replace(',', ".").parse().ok();
    let (slowest, fastest) = monitor::SPEEDS.into_inner();
    speed.filter(|speed| monitor::SPEEDS.contains(speed)).ok_or(format!("give a number from {slowest} to {fastest}"))
}
