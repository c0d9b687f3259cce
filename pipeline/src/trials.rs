//! Finds the options under which a file does decode, by trying them on its start.

use num_complex::Complex32;
use tetrascope_capture::{Chunk, Format, Input, Kind};
use tetrascope_demod::likely_rates;
use tetrascope_dissect::Block;

use crate::timeline::Timeline;
use crate::{Options, frequency};

/// A trial takes this many seconds, in which any cell has said who it is, or this many samples or bits if that is more.
const TRIAL: (f64, f64) = (3.0, 2e6);
const BIT_RATE: f64 = 36e3;
/// Enough to measure a symbol rate in a band of 20 MHz.
const RATE_SAMPLES: usize = 1 << 21;
/// One good block may be chance.
const LEAST_BLOCKS: usize = 3;
const RAW_FORMATS: [Format; 7] =
    [Format::Cf32, Format::Cs16, Format::Cs8, Format::Cu8, Format::Bits, Format::Packed, Format::Symbols];

/// What to change for the file of `options`, which gave nothing as `format` at `rate`.
pub(super) fn remedy(options: &Options, format: Format, rate: Option<f64>) -> Option<String> {
    let open = unrestricted(options, rate);
    other_carrier(options, rate).or_else(|| other_format(&open, format)).or_else(|| other_rate(&open))
}

fn unrestricted(options: &Options, rate: Option<f64>) -> Options {
    let mut open = options.clone();
    (open.system, open.capture.channels, open.capture.rate) = (None, Vec::new(), rate.or(options.capture.rate));
    open
}

/// Whether `--system` or `--channel` keeps out what is there.
pub(super) fn other_carrier(chosen: &Options, rate: Option<f64>) -> Option<String> {
    let (system, channels) = (chosen.system, &chosen.capture.channels);
    let blocks = (system.is_some() || !channels.is_empty()).then(|| decode(&unrestricted(chosen, rate)))??;
    let block = blocks.iter().find(|block| Some(block.system) == system).unwrap_or(&blocks[0]);
    let found = block.system.name();
    let place = frequency(block.carrier.frequency_hz, block.carrier.offset_hz);
    let at = place.as_ref().map(|place| format!(" at {place}")).unwrap_or_default();
    Some(match system.filter(|&system| system != block.system) {
        Some(system) => format!("it holds {found}{at}, not {}; give --system {found}, or leave it out", system.name()),
        None if channels.is_empty() => return None,
        None => format!("there is a carrier{at}, but none where you chose; change --channel, or leave it out"),
    })
}

fn other_format(options: &Options, read_as: Format) -> Option<String> {
    let trial = |format| {
        let mut changed = options.clone();
        changed.capture.format = format;
        decode(&changed)
    };
    if options.capture.format.is_some() && trial(None).is_some() {
        return Some(format!("it is not {read_as}; it decodes with --format left out"));
    }
    // A near miss, such as cs8 for cu8, may decode too, but less cleanly.
    let merit = |blocks: Vec<Block>| blocks.iter().map(|block| block.quality.snr_db.unwrap_or(0.0).max(1.0)).sum();
    let others = RAW_FORMATS.into_iter().filter(|&format| format != read_as && RAW_FORMATS.contains(&read_as));
    let fitting = others.filter_map(|format| Some((format, merit(trial(Some(format))?))));
    let (best, _) = fitting.max_by(|a: &(Format, f32), b| a.1.total_cmp(&b.1))?;
    Some(format!("it is not {read_as}; it decodes with --format {best}"))
}

fn other_rate(options: &Options) -> Option<String> {
    fitting_rate(options).map(|rate| format!("the sample rate is wrong; it decodes with --rate {rate}"))
}

/// Another rate than its own at which the input decodes, as `--rate` takes it.
pub(super) fn fitting_rate(options: &Options) -> Option<String> {
    let decodes = |&rate: &f64| {
        let mut changed = options.clone();
        changed.capture.rate.replace(rate) != Some(rate) && decode(&changed).is_some()
    };
    likely_rates(&first_samples(options)?).into_iter().find(decodes).map(typed_rate)
}

pub(super) fn typed_rate(rate: f64) -> String {
    if rate >= 1e6 { format!("{}M", rate.round() / 1e6) } else { format!("{}k", rate.round() / 1e3) }
}

fn first_samples(options: &Options) -> Option<Vec<Complex32>> {
    let mut capture = tetrascope_capture::Options::default();
    // Reading needs a rate, though not the right one.
    (capture.format, capture.rate) = (options.capture.format, Some(BIT_RATE));
    let mut file =
        Input::open(options.path()?, &capture).ok().filter(|file| file.description().format.kind() == Kind::Iq)?;
    let mut samples = Vec::new();
    while let (Ok(Some(chunk)), ..RATE_SAMPLES) = (file.next_chunk(), samples.len()) {
        if let Chunk::Iq(more) = chunk {
            samples.extend_from_slice(more);
        }
    }
    Some(samples)
}

/// The good signalling blocks at the start of the file of `options`, if there are enough to prove them.
fn decode(options: &Options) -> Option<Vec<Block>> {
    let mut options = options.clone();
    options.uplink.take_if(|_| options.input.is_some());
    let seconds = TRIAL.0.max(TRIAL.1 / options.capture.rate.unwrap_or(BIT_RATE));
    options.duration = Some(options.duration.map_or(seconds, |own| own.min(seconds)));
    (options.recording, options.all, options.traffic) = (None, false, false);
    let (mut timeline, mut blocks) = (Timeline::open(&options, &mut drop).ok()?, Vec::new());
    while timeline.advance(&mut blocks) {}
    blocks.retain(|block| block.crc_ok && block.channel.is_signalling());
    Some(blocks).filter(|blocks| blocks.len() >= LEAST_BLOCKS)
}
