//! The options that say what to read and how.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use tetrascope_capture::{Format, Gain, SourceKind, Tuning, parse_duration, parse_frequency, parse_rate};
use tetrascope_dissect::track::ChannelPlan;
use tetrascope_dissect::{CellCode, System};
use tetrascope_pipeline::{FileLimit, Options, Rotation};

use crate::interrupt;
use crate::keys::KeysArg;

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputArgs {
    /// Recordings, bit streams or pcap files, each decoded by itself; - for standard input; demo for a built-in
    /// signal; or a live source: rtltcp://HOST:1234, soapy:driver=rtlsdr, udp://127.0.0.1:42000, iface:lo
    #[arg(value_name = "INPUT", required_unless_present = "uplink", help_heading = None)]
    inputs: Vec<PathBuf>,
    /// The uplink, recorded or received at the same time as the downlink
    #[arg(long, value_name = "INPUT")]
    uplink: Option<PathBuf>,
    /// How the input is stored [default: from its content, then its name]
    #[arg(long, ignore_case = true, value_parser = by_name(Format::ALL, Format::name))]
    format: Option<Format>,
    /// Samples per second, such as 2.4M [default: from the metadata, then the name]
    #[arg(long, value_parser = parse_rate)]
    rate: Option<f64>,
    /// The centre frequency, such as 438.1M [default: from the metadata, then the name]
    #[arg(long, value_name = "FREQ", value_parser = parse_frequency)]
    center: Option<u64>,
    /// Decode this carrier only: 438.025M, or +25k from the centre; repeatable [default: every carrier found]
    #[arg(long = "channel", value_name = "FREQ", allow_hyphen_values = true)]
    channels: Vec<Tuning>,
    /// The air interface [default: recognised from the signal]
    #[arg(long, ignore_case = true, value_parser = by_name(System::ALL, System::name))]
    system: Option<System>,
    /// The scrambling code, for an uplink without its downlink
    #[arg(long, value_name = "MCC-MNC-COLOUR", value_parser = parse_cell)]
    cell: Option<CellCode>,
    /// The downlink frequency of a TETRAPOL network's channel 0, and its raster: 358.4M,12.5k
    #[arg(long, value_name = "BASE,STEP", value_parser = parse_channel_plan)]
    channel_plan: Option<ChannelPlan>,
    #[command(flatten)]
    keys: KeysArg,
    /// The most threads that demodulate; the output does not depend on it [default: one per core]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u8).range(1..))]
    threads: Option<u8>,
    /// Begin this far into a recording, such as 90s or 1h; times still count from its start
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    start: Option<f64>,
    /// End after this much of the input, such as 30s or 2h
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    duration: Option<f64>,
    /// The receiver's gain in dB [default: auto]
    #[arg(long, value_name = "DB", allow_hyphen_values = true)]
    gain: Option<Gain>,
    /// How fast the receiver's clock runs, in parts per million [default: measured from the signal]
    #[arg(long, allow_hyphen_values = true, value_parser = parse_ppm)]
    ppm: Option<f64>,
    /// The uplink's centre frequency [default: from its metadata; a receiver goes 10 or 45 MHz below the downlink]
    #[arg(long, value_name = "FREQ", requires = "uplink", value_parser = parse_frequency)]
    uplink_center: Option<u64>,
    /// Keep the samples as NAME.sigmf-meta and NAME.sigmf-data, or bits as NAME.bits
    #[arg(long, value_name = "NAME")]
    record: Option<PathBuf>,
    #[command(flatten)]
    rotation: RotationArgs,
    #[command(flatten)]
    _end: EndOfHeading,
}

// A heading in the help would otherwise run on over the command's own options.
#[derive(clap::Args, Clone)]
#[group(skip)]
#[command(next_help_heading = None)]
struct EndOfHeading {}

#[derive(clap::Args, Clone)]
struct RotationArgs {
    /// Start new files for -w and --record after this time or size, such as 1h or 500MB: NAME_00001 and so on
    #[arg(long, value_name = "LIMIT", value_parser = parse_limit)]
    rotate: Option<FileLimit>,
    /// Delete all but the newest COUNT files of each series that this run has made
    #[arg(long, value_name = "COUNT", requires = "rotate", value_parser = clap::value_parser!(u32).range(1..))]
    keep: Option<u32>,
}

/// What a command needs beyond the usual PDUs, as in [`Options`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted {
    pub(crate) all: bool,
    pub(crate) traffic: bool,
    /// The traffic, and its speech as sound.
    pub(crate) sound: bool,
    pub(crate) gauges: bool,
}

impl InputArgs {
    /// The timelines to decode.
    pub(crate) fn each(&self, wanted: Wanted) -> Result<Vec<Options>> {
        ensure!(
            self.uplink.is_none() || self.inputs.len() <= 1,
            "--uplink belongs to one downlink, and {} inputs are given; decode them one at a time",
            self.inputs.len()
        );
        ensure!(
            !self.inputs.is_empty() || self.cell.is_some() || self.system == Some(System::Tetrapol),
            "an uplink cannot be descrambled by itself; give its downlink too, or --cell MCC-MNC-COLOUR, or --system tetrapol"
        );
        let from_stdin = self.paths().iter().filter(|path| path.as_os_str() == "-").count();
        ensure!(from_stdin <= 1, "standard input can be read only once; give files for the other inputs");
        self.check_live()?;
        let mut each: Vec<_> =
            (0..self.inputs.len().max(1)).map(|index| self.options(self.inputs.get(index), wanted)).collect();
        let keys = self.keys.load()?;
        each.iter_mut().for_each(|options| options.keys = keys.to_vec());
        let codebooks = wanted.sound.then(crate::codebooks::load).transpose()?;
        each.iter_mut().for_each(|options| options.codebooks.clone_from(&codebooks));
        Ok(each)
    }

    fn options(&self, input: Option<&PathBuf>, Wanted { all, traffic, sound, gauges }: Wanted) -> Options {
        let mut options = Options::default();
        let capture = &mut options.capture;
        (capture.format, capture.rate, capture.channels) = (self.format, self.rate, self.channels.clone());
        (capture.gain, capture.ppm) = (self.gain.unwrap_or_default(), self.ppm);
        capture.center_hz = self.center.or(self.uplink_center.filter(|_| input.is_none()));
        (options.input, options.uplink) = (input.cloned(), self.uplink.clone());
        (options.system, options.cell, options.channel_plan) = (self.system, self.cell, self.channel_plan);
        (options.uplink_center_hz, options.duration) = (self.uplink_center, self.duration);
        options.start = self.start.unwrap_or(0.0);
        (options.recording, options.rotation) = (self.record.clone(), self.rotation());
        (options.all, options.traffic, options.gauges) = (all, traffic || sound, gauges);
        (options.threads, options.stop) = (self.threads.map_or(0, usize::from), interrupt::handle());
        options
    }

    fn check_live(&self) -> Result<()> {
        let Self { duration, gain, record, .. } = self;
        let kinds: Vec<_> = self.paths().iter().filter_map(SourceKind::of).collect();
        ensure!(
            kinds.contains(&SourceKind::Receiver) || gain.is_none(),
            "--gain sets a receiver, and no input is one; leave it out"
        );
        ensure!(
            self.inputs.len() <= 1 || kinds.is_empty() || duration.is_some(),
            "inputs are decoded in turn, and a live one has no end; give --duration, or run one program for each"
        );
        ensure!(self.inputs.len() <= 1 || record.is_none(), "--record takes one input; record them one at a time");
        Ok(())
    }

    /// Whether any input is a live source.
    pub(crate) fn is_live(&self) -> bool {
        self.paths().iter().any(|path| SourceKind::of(path).is_some())
    }

    /// Ends each input after `seconds`, unless the user has said when.
    pub(crate) fn lasting(mut self, seconds: f64) -> Self {
        self.duration.get_or_insert(seconds);
        self
    }

    /// The one receiver that a sweep steps.
    pub(crate) fn for_sweep(&self) -> Result<Options> {
        let Self { center, channels, record, .. } = self;
        ensure!(
            matches!(&self.inputs[..], [one] if SourceKind::of(one) == Some(SourceKind::Receiver)),
            "--range sweeps one receiver; give rtltcp://HOST or soapy:ARGUMENTS, or leave it out"
        );
        ensure!(
            center.is_none() && channels.is_empty() && record.is_none() && self.uplink.is_none(),
            "--range does the tuning itself; leave out --center, --channel, --record and --uplink"
        );
        Ok(self.each(Wanted::default())?.remove(0))
    }

    pub(crate) fn has_keys(&self) -> bool {
        self.keys.path().is_some()
    }

    pub(crate) fn has_recording(&self) -> bool {
        self.record.is_some()
    }

    pub(crate) fn rotation(&self) -> Rotation {
        let mut rotation = Rotation::default();
        (rotation.limit, rotation.keep) = (self.rotation.rotate, self.rotation.keep);
        rotation
    }

    /// Every path given, which no output may replace.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        self.inputs.iter().chain(&self.uplink).chain(self.keys.path()).cloned().collect()
    }
}

/// An argument that takes one of `all` by its name, and lists them in the help.
pub(crate) fn by_name<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl clap::builder::TypedValueParser<Value = T> {
    use clap::builder::{PossibleValuesParser, TypedValueParser};
    PossibleValuesParser::new(all.iter().map(move |&one| name(one))).try_map(move |given| {
        all.iter().copied().find(|&one| name(one).eq_ignore_ascii_case(&given)).ok_or("no such name")
    })
}

fn parse_limit(text: &str) -> Result<FileLimit, &'static str> {
    const UNITS: [(&str, u32); 6] =
        [("kb", 1000), ("mb", 1_000_000), ("gb", 1_000_000_000), ("kib", 1 << 10), ("mib", 1 << 20), ("gib", 1 << 30)];
    let plain = text.to_lowercase();
    let in_unit =
        |&(unit, bytes): &(&str, u32)| Some(plain.strip_suffix(unit)?.trim().parse::<f64>().ok()? * f64::from(bytes));
    match (UNITS.iter().find_map(in_unit), parse_duration(text)) {
        (Some(bytes), _) if bytes >= 1e4 => Ok(FileLimit::Bytes(bytes.ceil() as u64)),
        (_, Ok(seconds)) if seconds >= 1.0 => Ok(FileLimit::Seconds(seconds)),
        _ => Err("give a time of at least 1s, such as 10min or 1h, or a size of at least 10kB, such as 500MB"),
    }
}

fn parse_time(text: &str) -> Result<f64> {
    let seconds = parse_duration(text)?;
    ensure!(seconds > 0.0, "it must be longer than zero");
    Ok(seconds)
}

fn parse_ppm(text: &str) -> Result<f64, &'static str> {
    text.replace(',', ".")
        .parse()
        .ok()
        .filter(|ppm: &f64| ppm.abs() <= 1000.0)
        .ok_or("give a number from -1000 to 1000")
}

fn parse_channel_plan(text: &str) -> Result<ChannelPlan> {
    let (base, step) = text.split_once(',').unwrap_or((text, "12.5k"));
    let step = parse_frequency(step).ok().filter(|hz| matches!(hz, 10_000 | 12_500));
    ensure!(step.is_some(), "the raster is 10k or 12.5k; write the plan like 358.4M,12.5k");
    Ok(ChannelPlan::new(parse_frequency(base)?, step.unwrap_or_default()))
}

fn parse_cell(text: &str) -> Result<CellCode, &'static str> {
    let numbers: Option<Vec<u16>> = text.split(['-', '/', ':', ',']).map(|part| part.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[mcc @ 0..1024, mnc @ 0..16384, colour @ 0..64]) => Ok(CellCode { mcc, mnc, colour_code: colour as u8 }),
        _ => Err("write it like 901-9999-17: the MCC up to 1023, the MNC up to 16383, the colour code up to 63"),
    }
}
