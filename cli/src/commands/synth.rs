//! `synth`: a test capture from a scenario.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tetrascope_capture::{BitWriter, Format, IqWriter, Kind, output_paths, parse_frequency};
use tetrascope_dissect::Direction;
use tetrascope_samples::{DEMO, Scenario};

use crate::input::by_name;
use crate::keys::KeysArg;
use crate::output::target;
use crate::status::Status;
use crate::terminal::{self, Progress};
use crate::typed_file;

const MOST_MEBIBYTES: u64 = 8;
const FORMATS: &[Format] =
    &[Format::Cf32, Format::Cs16, Format::Cs8, Format::Cu8, Format::Wav, Format::Sigmf, Format::Bits, Format::Packed];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The scenario's TOML file, or `demo` for the built-in one
    scenario: PathBuf,
    /// Where the downlink goes; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write the uplink beside it
    #[arg(long, value_name = "FILE")]
    uplink: Option<PathBuf>,
    /// How the files are stored [default: from their names]
    #[arg(long, ignore_case = true, value_parser = by_name(FORMATS, Format::name))]
    format: Option<Format>,
    /// The carrier that a bit stream holds, by its downlink frequency [default: the main one]
    #[arg(long, value_name = "FREQ", value_parser = parse_frequency)]
    channel: Option<u64>,
    #[command(flatten)]
    keys: KeysArg,
}

struct Output<'a> {
    path: &'a Path,
    format: Format,
    direction: Direction,
}

/// Writes one more slot for each item, and closes the file behind the last.
type Writing<'a> = Box<dyn Iterator<Item = Result<()>> + 'a>;

pub(crate) fn run(args: &Args) -> Result<Status> {
    let is_demo = tetrascope_pipeline::is_demo(&args.scenario);
    let text = if is_demo { DEMO.to_owned() } else { typed_file::read(&args.scenario, "a scenario", MOST_MEBIBYTES)? };
    args.keys.path().inspect(|path| target::protect(path));
    let scenario =
        Scenario::with_keys(&text, args.keys.load()?).with_context(|| args.scenario.display().to_string())?;

    let outputs = outputs(args)?;
    let mut writings: Vec<_> =
        outputs.iter().map(|output| output.start(&scenario, args.channel)).collect::<Result<_>>()?;
    let progress = Progress::new(Some(scenario.slots() as u64));
    // In step, so that a decoder can read both from pipes.
    for slot in 0.. {
        let mut goes_on = false;
        for writing in &mut writings {
            goes_on |= writing.next().transpose()?.is_some();
        }
        if !goes_on {
            break;
        }
        progress.set(slot);
    }
    Ok(Status::Done)
}

/// The outputs, all checked before any is touched.
fn outputs(args: &Args) -> Result<Vec<Output<'_>>> {
    let (mut outputs, mut files) = (Vec::new(), Vec::new());
    for (path, direction) in [(Some(&args.output), Direction::Downlink), (args.uplink.as_ref(), Direction::Uplink)] {
        let Some(path) = path else { continue };
        let format = args.format.or(Format::from_extension(path)).filter(|format| FORMATS.contains(format));
        let format = format.ok_or_else(|| {
            let names: Vec<_> = FORMATS.iter().map(|format| format.name()).collect();
            anyhow!("{}: the name gives no format to write; add --format, one of {}", path.display(), names.join(", "))
        })?;
        ensure!(
            args.channel.is_none() || format.kind() == Kind::Bits,
            "--channel picks the carrier of a bit stream, and IQ holds them all; leave it out"
        );
        let written = output_paths(path, format);
        for file in &written {
            let kind = format!("a {format} file");
            target::check(file, &[], &kind, |head| may_replace(file, format, head))?;
        }
        for file in if written.is_empty() { vec![path.clone()] } else { written } {
            let is_same = |other: &PathBuf| target::is_same_place(other, &file);
            if files.iter().any(is_same) {
                bail!("{}: would get both the downlink and the uplink; give each its own file", file.display());
            }
            files.push(file);
        }
        outputs.push(Output { path, format, direction });
    }
    Ok(outputs)
}

/// Whether a file that starts with `head` is one that `format` would have written.
fn may_replace(file: &Path, format: Format, head: &[u8]) -> bool {
    match format {
        Format::Bits => head.iter().all(|&byte| byte <= 1),
        Format::Wav => head.starts_with(b"RIFF") || head.starts_with(b"RF64"),
        Format::Sigmf if file.extension().is_some_and(|end| end == "sigmf-meta") => head.starts_with(b"{"),
        // Raw samples look like anything, so only the name can tell.
        _ => Format::from_extension(file) == Some(format),
    }
}

impl Output<'_> {
    fn start<'a>(&self, scenario: &'a Scenario, channel: Option<u64>) -> Result<Writing<'a>> {
        let Self { path, format, direction } = *self;
        if format.kind() == Kind::Bits {
            let slots = scenario.bits(direction, channel)?;
            if direction == Direction::Downlink && channel.is_none() && scenario.carriers_hz().len() > 1 {
                terminal::note("a bit stream holds the main carrier only; --channel picks another, and IQ holds all");
            }
            let writer = BitWriter::create(path, format)?;
            return Ok(writing(slots, writer, |writer, bits| writer.write(bits), BitWriter::finish));
        }
        let (slots, recording) = (scenario.iq(direction)?, scenario.recording(direction));
        let writer = IqWriter::create(path, format, &recording)?;
        if !matches!(format, Format::Wav | Format::Sigmf) {
            let (name, rate, center) = (path.display(), recording.rate, recording.center_hz.unwrap_or_default());
            terminal::note(format_args!("{name}: decode it with --format {format} --rate {rate} --center {center}"));
        }
        Ok(writing(slots, writer, |writer, samples| writer.write(samples), IqWriter::finish))
    }
}

fn writing<'a, T: 'a, W: 'a>(
    mut slots: impl Iterator<Item = Result<Vec<T>, tetrascope_samples::Error>> + 'a,
    writer: W,
    write: fn(&mut W, &[T]) -> Result<(), tetrascope_capture::Error>,
    finish: fn(W) -> Result<(), tetrascope_capture::Error>,
) -> Writing<'a> {
    let mut writer = Some(writer);
    Box::new(std::iter::from_fn(move || {
        let written = match slots.next() {
            Some(Ok(slot)) => write(writer.as_mut()?, &slot),
            Some(Err(error)) => return Some(Err(error.into())),
            None => finish(writer.take()?),
        };
        Some(written.map_err(Into::into))
    }))
}
