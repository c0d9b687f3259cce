//! `-w`: good signalling blocks for Wireshark, each with the synopses of its PDUs as a comment. What
//! else it takes to decode the same rides along.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, ensure};
use jiff::Timestamp;
use tetrascope_capture::{Description, Extras, PcapFormat, PcapWriter};
use tetrascope_dissect::{Block, Names, Pdu};
use tetrascope_pipeline::{Rotation, Series};

use super::describer::{Apart, Described};
use super::passed_over::Kept;
use super::spool::Spool;
use super::target;
use crate::terminal;

/// How pcapng starts, then classic pcap with microseconds and with nanoseconds.
const MAGIC_NUMBERS: [u32; 3] = [0x0a0d_0d0a, 0xa1b2_c3d4, 0xa1b2_3c4d];
/// What is held for the next packet gets a frame of its own beyond so many bytes or seconds.
const MOST_HELD: (usize, f64) = (3500, 1.0);

type Writer = PcapWriter<Box<dyn Write + Send>>;

pub(crate) struct PcapOutput {
    series: Series,
    /// Of the file being written.
    path: PathBuf,
    /// Opened with the first input, so that a mistyped input leaves an existing capture alone.
    writer: Option<Writer>,
    extras: Extras,
    start: Option<Timestamp>,
    /// The time of the file's first block, and its size.
    first_time: Option<f64>,
    bytes: Arc<AtomicU64>,
}

impl PcapOutput {
    pub(crate) fn new(path: &Path, inputs: &[PathBuf], rotation: Rotation) -> Result<Self> {
        if path.as_os_str() == "-" {
            ensure!(
                !io::stdout().is_terminal(),
                "-w - would write binary data to the terminal; pipe it or name a file"
            );
        } else if rotation.limit.is_none() && !is_pipe(path) {
            target::check(path, inputs, "a pcap file", is_pcap)?;
        }
        let rotation = if is_pipe(path) { Rotation::default() } else { rotation };
        let (series, extras, bytes) = (Series::new(path, rotation), Extras::default(), Arc::default());
        let mut output =
            Self { series, path: path.to_owned(), writer: None, extras, start: None, first_time: None, bytes };
        // Its reader cannot start without the header, and a live input may stay silent for long.
        if is_pipe(path) && path.as_os_str() != "-" {
            output.open_next()?;
        }
        Ok(output)
    }

    /// Starts on the blocks of an input, `with_traffic` or without.
    pub(crate) fn begin(&mut self, input: &Description, with_traffic: bool) -> Result<()> {
        (self.start, self.first_time, self.extras) = (input.start, None, Extras::new(input, with_traffic));
        match &mut self.writer {
            Some(writer) => writer.set_start(input.start),
            None => self.open_next()?,
        }
        Ok(())
    }

    fn open_next(&mut self) -> Result<()> {
        self.flush()?;
        (self.path, self.bytes) = (self.series.advance(|path| vec![path.into()], terminal::warning), Arc::default());
        let format = PcapFormat::for_path(&self.path);
        let packets_in = if format == PcapFormat::Pcap { packets_in::<8, 16> } else { packets_in::<4, 0> };
        let open = || {
            let out: Box<dyn Write + Send> = match self.path.to_string_lossy().as_ref() {
                "-" => Box::new(Spool::new("standard output", io::stdout(), packets_in)),
                name if is_pipe(&self.path) => Box::new(Spool::new(name, File::create(&self.path)?, packets_in)),
                _ => Box::new(Measured(File::create(&self.path)?, self.bytes.clone())),
            };
            PcapWriter::new(out, format, self.start)
        };
        self.writer = Some(open().map_err(|error| target::failure(self.path.display(), error))?);
        Ok(())
    }

    /// Writes `block`, which completes `pdus`, behind the earlier `fragments` of those that a filter held back.
    pub(crate) fn write(
        &mut self,
        (block, described): (Option<&Block>, &Described),
        fragments: &[Kept],
        pdus: &[Pdu],
        names: &Names,
    ) -> Result<()> {
        if let Some(&Block { time, .. }) = block
            && self.series.is_full(time - *self.first_time.get_or_insert(time), self.bytes.load(Ordering::Relaxed))
        {
            self.first_time = Some(time);
            self.write_held(None)?;
            self.open_next()?;
        }
        let Some(writer) = &mut self.writer else { return Ok(()) };
        let extras = &mut self.extras;
        let mut write = || {
            for Apart { time, synopsis, dissection } in &described.apart {
                writer.write_dissection(*time, dissection, Some(synopsis))?;
            }
            let Some(block) = block else { return Ok(()) };
            for (fragment, dissection) in fragments {
                put(writer, extras, fragment, dissection, None)?;
            }
            let synopses = pdus.iter().filter(|pdu| pdu.ends_in(block)).map(|pdu| pdu.synopsis(names).to_string());
            put(writer, extras, block, &described.in_block, Some(&Vec::from_iter(synopses).join(" | ")))?;
            let mut packets = pdus.iter().filter_map(|pdu| Some((pdu, pdu.ip_packet()?)));
            packets.try_for_each(|(pdu, packet)| {
                writer.write_ip_packet(pdu.time, &packet, Some(&pdu.synopsis(names).to_string()))
            })
        };
        write().map_err(|error| target::failure(self.path.display(), error))
    }

    pub(super) fn gap(&mut self, samples: u64) -> Result<()> {
        self.extras.hold_gap(samples);
        if self.extras.held_bytes() > MOST_HELD.0 { self.write_held(None) } else { Ok(()) }
    }

    /// Ends an input that lasted for `seconds`. A mere selection of its blocks has no length.
    pub(super) fn end(&mut self, seconds: Option<f64>) -> Result<()> {
        seconds.into_iter().for_each(|seconds| self.extras.hold_end(seconds));
        self.write_held(seconds.map(|_| "end of the input"))
    }

    fn write_held(&mut self, comment: Option<&str>) -> Result<()> {
        let written = self.writer.as_mut().map_or(Ok(()), |writer| writer.write_held(&mut self.extras, comment));
        written.map_err(|error| target::failure(self.path.display(), error))
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.writer
            .as_mut()
            .map_or(Ok(()), PcapWriter::flush)
            .map_err(|error| target::failure(self.path.display(), error))
    }
}

/// Writes `block`, or holds it for the next packet.
fn put(
    writer: &mut Writer,
    extras: &mut Extras,
    block: &Block,
    dissection: &[u8],
    comment: Option<&str>,
) -> io::Result<()> {
    if extras.is_packet(block) {
        return writer.write_with(block, dissection, extras, comment);
    }
    extras.hold(block);
    let is_stale = extras.held_span().is_some_and(|[first, last]| last - first > MOST_HELD.1);
    if is_stale || extras.held_bytes() > MOST_HELD.0 { writer.write_held(extras, None) } else { Ok(()) }
}

/// A file that counts what is written to it.
struct Measured(File, Arc<AtomicU64>);

impl Write for Measured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| _ = self.1.fetch_add(count as u64, Ordering::Relaxed))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(super) fn is_pipe(path: &Path) -> bool {
    // Looking at a Windows pipe would use up its one connection.
    let is_known = path.as_os_str() == "-" || path.to_string_lossy().starts_with(r"\\.\pipe\");
    is_known || (path.exists() && !path.is_file() && !path.is_dir())
}

/// Counts whole records, each with a length at `AT` that leaves out `UNCOUNTED` bytes.
fn packets_in<const AT: usize, const UNCOUNTED: usize>(records: &[u8]) -> u64 {
    let next = |&start: &usize| {
        let length = u32::from_le_bytes(*records.get(start + AT..)?.first_chunk()?);
        Some(start + (length as usize + UNCOUNTED).max(1))
    };
    std::iter::successors(Some(0), next).count() as u64 - 1
}

fn is_pcap(head: &[u8]) -> bool {
    MAGIC_NUMBERS.iter().any(|magic| head.starts_with(&magic.to_le_bytes()) || head.starts_with(&magic.to_be_bytes()))
}
