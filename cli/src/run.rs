//! Runs the pipeline as every command does: notes and progress go to standard error, and a signal ends the input.

use anyhow::Result;
use tetrascope_capture::{self as capture, Description, Kind, Note, SourceKind};
use tetrascope_dissect::Names;
use tetrascope_pipeline::{CarrierTotals, Ending, ErrorKind, Event, Options, Pipeline, Summary, frequency};

use crate::input::{InputArgs, Wanted};
use crate::output::spool;
use crate::rows::counted;
use crate::sound::Listening;
use crate::status::Status;
use crate::terminal::{self, Progress};
use crate::traffic::{CallFiles, TrafficArgs};
use crate::{interrupt, keys, traffic};

/// An open input, and where its traffic goes.
pub(crate) struct Run {
    pipeline: Pipeline,
    files: Option<CallFiles>,
    /// With whether the input comes at the pace of the air.
    listening: Option<(Listening, bool)>,
}

/// Opens each input in turn and hands it to `take`. One that cannot be opened does not stop the rest.
pub(crate) fn each(input: &InputArgs, wanted: Wanted, mut take: impl FnMut(Run) -> Result<Status>) -> Result<Status> {
    input.each(wanted)?.iter().take_while(|_| !interrupt::is_requested()).try_fold(Status::Done, |worst, options| {
        Ok(worst.max(Run::open(options).map_or_else(|error| Ok(Status::report(&error)), &mut take)?))
    })
}

impl Run {
    pub(crate) fn open(options: &Options) -> Result<Self> {
        if options.input.iter().chain(&options.uplink).any(|path| SourceKind::of(path).is_some()) {
            interrupt::catch();
        }
        Ok(Self { pipeline: Pipeline::open_watched(options, |note| tell(&note))?, files: None, listening: None })
    }

    /// Has the traffic written where `args` say.
    pub(crate) fn with_traffic(self, args: &TrafficArgs, names: &Names) -> Result<Self> {
        let files = args.is_wanted().then(|| CallFiles::new(args, &self.description().name, names)).transpose()?;
        Ok(Self { files, ..self })
    }

    /// Has its calls played. A recording waits for their sound, unless the caller `replays` it at a pace of its own.
    pub(crate) fn with_listening(self, listening: Option<&Listening>, replays: bool) -> Self {
        let is_paced = replays || self.description().is_live;
        Self { listening: listening.map(|listening| (listening.clone(), is_paced)), ..self }
    }

    pub(crate) fn description(&self) -> &Description {
        self.pipeline.description()
    }

    /// Gives `observe` the events that are not dealt with here.
    pub(crate) fn observe(self, mut observe: impl FnMut(Event) -> Result<()>) -> Result<Ending> {
        let Self { pipeline, mut files, listening } = self;
        let &Description { total_bytes, format, is_live, .. } = pipeline.description();
        let may_be_short = total_bytes.is_some() && format.kind() != Kind::Iq;
        let catch = if may_be_short { interrupt::catch_lazily } else { interrupt::catch };
        catch();
        let (progress, _live) = (Progress::new(total_bytes), is_live.then(spool::Live::begin));
        let mut ending = pipeline.run(
            #[inline(always)]
            |event| {
                files.as_mut().map_or(Ok(()), |files| files.take(&event))?;
                listening.iter().for_each(|(listening, is_paced)| listening.take(&event, *is_paced));
                match event {
                    Event::Note(note) => tell(&note),
                    Event::Progress { bytes_read, .. } => {
                        progress.set(bytes_read);
                        catch();
                    }
                    _ => return observe(event),
                }
                Ok(())
            },
        )?;
        ending.summary.records_dropped = spool::take_dropped();
        ending.summary.traffic = ending.summary.traffic.zip(files).map(|(totals, files)| files.counted_in(totals));
        Ok(ending)
    }
}

fn tell(note: &Note) {
    if matches!(note, Note::Warning(_)) { terminal::warning(note) } else { terminal::note(note) }
}

/// Says on standard error how the run ended, `with_totals` or only if something is off.
pub(crate) fn conclude(ending: &Ending, with_totals: bool) -> Status {
    let Ending { summary, error, diagnosis, .. } = ending;
    warnings(ending).for_each(terminal::warning);
    summary.traffic.iter().flat_map(traffic::notes).for_each(terminal::note);
    if with_totals && diagnosis.is_none() {
        terminal::note(totals(summary));
    }
    let Some(error) = error else {
        return diagnosis.as_ref().inspect(|why| terminal::error(why)).map_or(Status::Done, |_| Status::Failed);
    };
    // That a recording is cut off does not explain why its start gave nothing.
    let is_cut_off = summary.duration > 0.0 && error.kind() == ErrorKind::Capture(capture::ErrorKind::CutOff);
    diagnosis.iter().filter(|_| is_cut_off).for_each(terminal::warning);
    Status::report(&error.clone().into())
}

/// What the user should know even if all went well.
pub(crate) fn warnings(Ending { summary, shortfall, .. }: &Ending) -> impl Iterator<Item = String> {
    let Summary { input, carriers, samples_dropped, records_dropped, .. } = summary;
    let is_swapped = carriers.iter().any(|carrier| carrier.swapped_iq);
    let gaps = if summary.gaps == 1 { "one gap".to_owned() } else { format!("{} gaps", summary.gaps) };
    let warnings = [
        is_swapped.then(|| format!("{input}: I and Q are swapped; it was decoded all the same")),
        (*samples_dropped > 0).then(|| format!("{input}: {samples_dropped} samples were dropped, in {gaps}")),
        (*samples_dropped == 0 && summary.gaps > 0).then(|| format!("{input}: has {gaps}")),
        shortfall.as_ref().map(ToString::to_string),
        (*records_dropped > 0)
            .then(|| format!("{records_dropped} records were dropped by outputs that could not pass them on")),
    ];
    summary
        .reception
        .iter()
        .map(ToString::to_string)
        .chain(warnings.into_iter().flatten())
        .chain(keys::warnings(input, &summary.keys))
}

/// The summary in one line.
fn totals(summary: &Summary) -> String {
    let Summary { input, duration, blocks_ok, blocks_bad, .. } = summary;
    let (pdus, good) = (counted(summary.pdus.values().sum(), "PDU"), counted(*blocks_ok, "good block"));
    let place = match &summary.carriers[..] {
        [CarrierTotals { snr_db: Some(snr), frequency_error_hz: Some(error), frequency_hz, offset_hz, .. }] => {
            let at = frequency(*frequency_hz, offset_hz.filter(|&hz| hz != 0)).map(|place| format!(" at {place}"));
            format!("{}, SNR {snr} dB, {error:+} Hz off", at.unwrap_or_default())
        }
        [] | [_] => String::new(),
        several => format!(" on {} carriers", several.len()),
    };
    let notes: Vec<_> = summary.expert.iter().map(|(code, count)| format!("{count} {code}")).collect();
    let notes = if notes.is_empty() { String::new() } else { format!("; notes: {}", notes.join(", ")) };
    format!("{input}: {pdus} in {duration:.1} s, from {good} and {blocks_bad} bad{place}{notes}")
}
