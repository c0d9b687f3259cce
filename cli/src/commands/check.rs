//! `check`: pass or fail recordings against a file of expectations.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use anstyle::AnsiColor;
use anyhow::Result;
use tetrascope_dissect::Names;
use tetrascope_pipeline::{Ending, Event, Options};

use crate::check::junit::{Document, Suite};
use crate::check::{self, Checker, Expectation, Verdict};
use crate::input::{InputArgs, Wanted};
use crate::name_list::NamesArg;
use crate::output::line::{BOLD, DIM, NOTED};
use crate::output::{Replacement, Stdout, target};
use crate::run::{self, Run};
use crate::status::Status;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The expectations
    #[arg(long, value_name = "FILE.toml")]
    expect: PathBuf,
    /// Write the verdicts as JUnit XML
    #[arg(long, value_name = "FILE.xml")]
    junit: Option<PathBuf>,
    /// Count repeated broadcasts, ACCESS-ASSIGN, null PDUs, fragments and traffic too
    #[arg(long)]
    all: bool,
    /// How many inputs are checked at once [default: one per core]
    #[arg(short, long, value_name = "COUNT")]
    jobs: Option<NonZero<usize>>,
    #[command(flatten)]
    names: NamesArg,
}

type Checked = Result<(Vec<Verdict>, Ending)>;

pub(super) fn run(args: &Args) -> Result<Status> {
    let Some(path) = &args.junit else { return check_all(args).map(|(_, status)| status) };
    let mut inputs = args.input.paths();
    inputs.extend([args.expect.as_path()].into_iter().chain(args.names.path()).map(PathBuf::from));
    target::check(path, &inputs, "XML", |head| head.trim_ascii_start().starts_with(b"<"))?;
    let write = |suites: &[Suite]| {
        let written = Replacement::write_whole(path, Document(suites).to_string().as_bytes());
        written.map_err(|error| target::failure(path.display(), error))
    };
    // Not even a kill may leave the verdicts of an earlier run.
    if !target::is_stream(path) {
        write(&[Suite::of_error("the check ends", "it is still running, or was killed".into())])?;
    }
    match check_all(args) {
        Ok((suites, status)) => write(&suites).map(|()| status),
        Err(error) => write(&[Suite::of_error("the check starts", format!("{error:#}"))]).and(Err(error)),
    }
}

fn check_all(args: &Args) -> Result<(Vec<Suite>, Status)> {
    let names = args.names.load()?;
    let expectations = check::read(&args.expect, &names)?;
    let wanted = Wanted {
        all: args.all,
        traffic: expectations.iter().any(Expectation::needs_traffic),
        sound: expectations.iter().any(Expectation::needs_sound),
        gauges: false,
    };
    let inputs = args.input.each(wanted)?;
    let jobs = args.jobs.or(thread::available_parallelism().ok()).map_or(1, NonZero::get).min(inputs.len());
    let (mut out, mut suites, mut status) = (Stdout::new(), Vec::new(), Status::Done);
    // A reader that has gone must not turn a failure into a pass, so the run goes on without it.
    let mut printed = Ok(());
    let mut show = |out: &mut Stdout| printed = std::mem::replace(&mut printed, Ok(())).and(out.flush());
    in_parallel(
        &inputs,
        jobs,
        |input| check_one(input, &expectations, &names),
        |input, checked| {
            let (suite, ending) = into_suite(input, checked);
            print(&suite, &mut out);
            show(&mut out);
            let concluded = ending.map_or_else(|error| Status::report(&error), |ending| run::conclude(&ending, false));
            status = status.max(concluded).max(if suite.failures() > 0 { Status::Failed } else { Status::Done });
            suites.push(suite);
        },
    );
    print_totals(&suites, &mut out);
    show(&mut out);
    Ok((suites, printed.map_or_else(|error| Status::report(&error).max(status), |()| status)))
}

fn check_one(input: &Options, expectations: &[Expectation], names: &Names) -> Checked {
    let mut checker = Checker::new(expectations, names);
    let mut ending = Run::open(input)?.observe(|event| {
        if let Event::Dissected { pdus, .. } = event {
            pdus.iter().for_each(|pdu| checker.see(pdu));
        }
        Ok(())
    })?;
    // What was not heard may have broken any expectation.
    ending.error = ending.error.or_else(|| ending.shortfall.take());
    Ok((checker.finish(ending.summary.end(), &ending.summary.figures), ending))
}

fn into_suite(input: &Options, checked: Checked) -> (Suite, Result<Ending>) {
    let (verdicts, error, ending) = match checked {
        Ok((verdicts, ending)) => {
            let error = ending.error.as_ref().map(ToString::to_string).or(ending.diagnosis.clone());
            // With nothing decoded, a count of zero would be met for the wrong reason.
            (if ending.diagnosis.is_some() { Vec::new() } else { verdicts }, error, Ok(ending))
        }
        Err(error) => (Vec::new(), Some(format!("{error:#}")), Err(error)),
    };
    let input = input.path().map(|path| path.display().to_string()).unwrap_or_default();
    (Suite { input, verdicts, error: error.map(|why| ("the input decodes", why)) }, ending)
}

/// Does `work` on up to `jobs` items at once, and gives the results to `take` in the items' order.
fn in_parallel<T: Sync, R: Send>(items: &[T], jobs: usize, work: impl Fn(&T) -> R + Sync, mut take: impl FnMut(&T, R)) {
    let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs) {
            let (indices, work) = (std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)), &work);
            let done = indices.map_while(move |index| Some((index, work(items.get(index)?))));
            scope.spawn(move || done.for_each(|result| drop(sender.send(result))));
        }
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                take(&items[due], result);
                due += 1;
            }
        }
    });
}

fn print(suite: &Suite, out: &mut Stdout) {
    let [bold, dim, red, green] = [BOLD, DIM, NOTED, AnsiColor::Green.on_default()].map(|style| out.style(style));
    writeln!(out, "{bold}{}{bold:#}", suite.input.replace(char::is_control, " "));
    for Verdict { name, outcome } in &suite.verdicts {
        if outcome.passed {
            writeln!(out, "  {green}pass{green:#}  {name}  {dim}({}){dim:#}", outcome.found);
        } else {
            writeln!(out, "  {red}FAIL{red:#}  {name}");
            outcome.explanation().iter().for_each(|line| writeln!(out, "        {line}"));
        }
    }
    if let Some((name, _)) = suite.error {
        writeln!(out, "  {red}FAIL{red:#}  {name}");
    }
}

fn print_totals(suites: &[Suite], out: &mut Stdout) {
    let passed: usize = suites.iter().map(|suite| suite.verdicts.len() - suite.failures()).sum();
    let failed: usize = suites.iter().map(|suite| suite.failures() + usize::from(suite.error.is_some())).sum();
    writeln!(out, "{passed} passed, {failed} failed");
}
