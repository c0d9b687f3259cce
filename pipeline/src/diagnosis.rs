//! Says what was seen and what to try when nothing was decoded.

use std::time::{Duration, Instant};

use num_complex::Complex32;
use tetrascope_capture::{self as capture, Description, Kind, Note};
use tetrascope_demod::{CarrierReport, Sound, likely_rates};
use tetrascope_dissect::{Block, System};

use crate::timeline::Timeline;
use crate::{Error, ErrorKind, Finding, Options, Summary, frequency, trials};

/// A live run has no end at which to explain, so it says what to try after this long.
const PATIENCE: Duration = Duration::from_secs(10);
/// A TETRA cell may say who it is only once in a multiframe, which lasts this many seconds.
const SHORTEST: f64 = 1.02;
/// The demodulators follow a rate that is wrong by this share.
const RATE_TOLERANCE: f64 = 200e-6;
/// The widths that TETRAPOL and TETRA show at the least, and that TETRA shows when it is strong.
const NARROWEST_SIGNAL_HZ: u32 = 4_000;
const TETRA_WIDTH_HZ: std::ops::Range<u32> = 20_000..30_000;
/// A TETRA carrier this far above the noise does not fail for want of signal.
const STRONG_DB: f32 = 10.0;
/// Below this rate a carrier leaves no room to see the noise beside it.
const FILLED_RATE: f64 = 30e3;

/// Since when a live run has decoded nothing.
pub(super) struct Silence(Option<Instant>);

impl Silence {
    pub(super) fn new(input: &Description) -> Self {
        Self(input.is_live.then(Instant::now))
    }

    /// Ends with the first good block, or with a warning.
    pub(super) fn watch(&mut self, blocks: &[Block], timeline: &Timeline) -> Option<Note> {
        self.0.take_if(|_| blocks.iter().any(|block| block.crc_ok));
        self.0.take_if(|since| since.elapsed() > PATIENCE)?;
        let (input, signals) = (timeline.description(), timeline.reports());
        let advice = what_to_try(input, signals.iter(), &timeline.main.troubles());
        Some(Note::Warning(format!("{}: nothing decoded yet; {advice}", input.name)))
    }
}

/// For an input that goes on and gives nothing, by the `signals` and the `troubles` that have been found in it.
pub fn what_to_try<'a>(
    input: &Description,
    mut signals: impl Iterator<Item = &'a CarrierReport>,
    troubles: &[Finding],
) -> &'static str {
    match input.format.kind() {
        Kind::Iq if grave(troubles).is_some() => "the reception is spoilt; see the warnings about it",
        Kind::Iq if signals.any(|signal| signal.system.is_none() && is_wide_enough(signal)) => {
            "signals are heard, so check the frequency and --rate; tetrascope scan lists them"
        }
        Kind::Iq => "check the antenna, --gain and the frequency; tetrascope scan finds carriers",
        _ => "check that the sender has a signal, and --format",
    }
}

/// The first of the `troubles` that can by itself keep everything from being decoded.
fn grave(troubles: &[Finding]) -> Option<&'static str> {
    troubles.iter().find_map(|trouble| match trouble.code {
        "overload" => Some("the receiver is overloaded; lower its gain"),
        "narrow_filter" => Some("it is too narrow for TETRA; record through a filter of 25 kHz or more"),
        _ => None,
    })
}

/// Whether it is more than a tone, which a receiver makes without any antenna.
fn is_wide_enough(signal: &CarrierReport) -> bool {
    signal.bandwidth_hz >= NARROWEST_SIGNAL_HZ
}

/// Adds the rate that fits to an `error` that says that a file's is unknown.
pub(super) fn with_rate(mut error: Error, options: &Options) -> Error {
    if error.kind == ErrorKind::Capture(capture::ErrorKind::MissingRate)
        && let Some(path) = options.input.as_ref().filter(|path| options.uplink.is_none() && path.is_file())
        && let Some(rate) = trials::fitting_rate(options)
    {
        error.message =
            format!("{}: holds IQ samples at an unknown rate; it decodes with --rate {rate}", path.display());
    }
    error
}

pub(super) fn explain(timeline: Timeline, options: &Options, summary: &Summary) -> String {
    let (input, signals) = (&timeline.description().clone(), &timeline.reports());
    let audio = timeline.main.demodulator.sound().and_then(|sound| heard(sound, options, summary));
    // The receivers go before the trials make their own.
    let specimen = { timeline }.main.specimen.unwrap_or_default();
    let can_be_tried = input.total_bytes.is_some() && !input.paths.is_empty() && !options.stop.is_stopped();
    // Audio has no other format or rate to try.
    let trials = || {
        if audio.is_some() {
            trials::other_carrier(options, input.rate)
        } else {
            trials::remedy(options, input.format, input.rate)
        }
    };
    let why = can_be_tried
        .then(trials)
        .flatten()
        .or(audio.map(str::to_owned))
        .or_else(|| likelier_rate(input, signals, &specimen))
        .unwrap_or_else(|| seen(input, options, signals, summary));
    format!("{}: nothing decoded in {:.1} s: {why}", input.name, summary.duration)
}

/// What a sound file holds, unless that is for its spectrum to tell.
fn heard(sound: Sound, options: &Options, summary: &Summary) -> Option<&'static str> {
    Some(match sound {
        Sound::Silence if summary.duration > 0.0 => "it is silent; check the cable, the input and the recording level",
        Sound::Other => {
            "it is audio with no radio signal in it; record IQ, a low IF or the FM discriminator, not the speaker; \
             an uplink at a low IF needs --cell"
        }
        Sound::Discriminator if options.cell.is_none() && options.uplink.is_none() => {
            "it is a discriminator's audio of a digital signal; if that is an uplink, give its downlink too, or --cell"
        }
        Sound::Discriminator => {
            "it is a discriminator's audio of a digital signal; improve the signal, or check --cell"
        }
        _ => return None,
    })
}

fn likelier_rate(input: &Description, signals: &[CarrierReport], specimen: &[Complex32]) -> Option<String> {
    // Bursts leave lines that only a trial could tell from the symbols'.
    if signals.iter().any(|signal| signal.bursts) {
        return None;
    }
    let (rates, given) = (likely_rates(specimen), input.rate?);
    let rate = rates.first().filter(|_| rates.iter().all(|rate| (rate / given - 1.0).abs() > RATE_TOLERANCE))?;
    Some(format!("the sample rate seems wrong; the signal's symbol rate suggests --rate {}", trials::typed_rate(*rate)))
}

/// What the run itself shows.
fn seen(input: &Description, options: &Options, signals: &[CarrierReport], summary: &Summary) -> String {
    let strongest =
        signals.iter().max_by(|a, b| a.level_dbfs.unwrap_or(f32::MIN).total_cmp(&b.level_dbfs.unwrap_or(f32::MIN)));
    let (system, channels) = (options.system, &options.capture.channels);
    let trouble = grave(&summary.reception);
    match (input.format.kind(), strongest, system) {
        _ if summary.blocks_bad > 0 => {
            format!("all {} blocks failed their CRC; improve the signal, or check --cell", summary.blocks_bad)
        }
        _ if input.is_live && summary.duration == 0.0 => "nothing came; check the sender and the address".to_owned(),
        (Kind::Blocks, ..) => "it holds no TETRA packets; capture GSMTAP on UDP port 4729, or port 7074".to_owned(),
        _ if summary.duration < SHORTEST => "it is too short to be sure of; record 2 s or more".to_owned(),
        (Kind::Iq, signal, _) if trouble.is_some() && !signal.is_some_and(|signal| signal.bursts) => {
            trouble.unwrap_or_default().to_owned()
        }
        (Kind::Iq, None, _) if input.rate < Some(FILLED_RATE) => {
            "at this rate a signal cannot be told from noise; check --rate, or record a wider band".to_owned()
        }
        (Kind::Iq, None, _) if !channels.is_empty() => {
            "the chosen channels hold only noise; leave --channel out to search the band".to_owned()
        }
        (Kind::Iq, None, _) => "it holds only noise; check the antenna, the gain and the frequency".to_owned(),
        (Kind::Iq, Some(signal), _) => {
            let place = frequency(signal.frequency_hz, Some(signal.offset_hz)).unwrap_or_default();
            let width = f64::from(signal.bandwidth_hz) / 1e3;
            let remedy = match system {
                None | Some(System::Tetra) if signal.bursts => "if that is an uplink, give its downlink too, or --cell",
                Some(_) => "leave --system out to try all",
                None if TETRA_WIDTH_HZ.contains(&signal.bandwidth_hz) && signal.snr_db > Some(STRONG_DB) => {
                    "that is TETRA's width and it is strong enough, so it is distorted or of another system; lower the \
                     gain, turn off any noise blanker or AGC, and check --rate"
                }
                None => "TETRA is 25 kHz wide and TETRAPOL 10, so check the frequency, --rate and --format",
            };
            format!("the strongest signal, at {place}, is {width:.0} kHz wide; {remedy}")
        }
        (.., Some(system)) => format!("it holds no {} bursts; leave --system out to try all", system.name()),
        _ => "it holds no downlink bursts; check --format, or for an uplink give --cell".to_owned(),
    }
}
