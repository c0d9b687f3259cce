//! Reads the blocks in a pcap or pcapng stream.

use std::io::BufRead;
use std::time::Duration;

use jiff::Timestamp;
use pcap_file::DataLink;
use pcap_file::pcap::{PcapParseError, PcapParser, PcapTsResolution};
use pcap_file::pcapng::blocks::{ENHANCED_PACKET_BLOCK, INTERFACE_DESCRIPTION_BLOCK, SIMPLE_PACKET_BLOCK};
use pcap_file::pcapng::{Block as Record, PcapNgParseError, PcapNgParser};
use tetrascope_dissect::Block;

use super::collector::Collector;
use crate::error::{Error, Result};
use crate::file::Stream;
use crate::input::Source;
use crate::{Chunk, Note};

/// The limit for one record, and for all interface descriptions together, which stay in memory.
const MAX_RECORD_BYTES: usize = 16 << 20;
const CHUNK_BLOCKS: usize = 256;
const PCAPNG_MAGIC: [u8; 4] = *b"\n\r\r\n";
/// For microseconds and for nanoseconds.
const PCAP_MAGICS: [u32; 2] = [0xA1B2_C3D4, 0xA1B2_3C4D];
/// The bits above these tell of a frame check sequence.
const LINK_TYPE_MASK: u32 = 0xFFFF;

pub(crate) fn has_magic(head: &[u8]) -> bool {
    head.first_chunk().is_some_and(|&magic| {
        let in_either_order = [u32::from_le_bytes(magic), u32::from_be_bytes(magic)];
        magic == PCAPNG_MAGIC || in_either_order.iter().any(|magic| PCAP_MAGICS.contains(magic))
    })
}

enum Parser {
    Unopened,
    Pcap(PcapParser),
    Pcapng { parser: Box<PcapNgParser>, interface_bytes: usize },
}

/// Why a record could not be parsed.
enum Halt {
    Incomplete,
    Damaged(String),
}

impl From<PcapParseError> for Halt {
    fn from(error: PcapParseError) -> Self {
        match error {
            PcapParseError::IncompleteBuffer(..) => Self::Incomplete,
            other => Self::Damaged(other.to_string()),
        }
    }
}

impl From<PcapNgParseError> for Halt {
    fn from(error: PcapNgParseError) -> Self {
        match error {
            PcapNgParseError::IncompleteBuffer(..) => Self::Incomplete,
            other => Self::Damaged(other.to_string()),
        }
    }
}

impl Parser {
    /// Parses the record at the start of `bytes`, hands any packet to `collector`, and gives what follows.
    fn parse<'a>(&mut self, bytes: &'a [u8], collector: &mut Collector) -> std::result::Result<&'a [u8], Halt> {
        let rest;
        match self {
            Self::Unopened if bytes.starts_with(&PCAPNG_MAGIC) => {
                let parser;
                (rest, parser) = PcapNgParser::new(bytes)?;
                *self = Self::Pcapng { parser: Box::new(parser), interface_bytes: 0 };
            }
            Self::Unopened => {
                let parser;
                (rest, parser) = PcapParser::new(bytes)?;
                *self = Self::Pcap(parser);
            }
            Self::Pcap(parser) => {
                let (header, record);
                (header, (rest, record)) = (parser.header(), parser.next_raw_packet(bytes)?);
                let fraction = match header.ts_resolution {
                    PcapTsResolution::MicroSecond => Duration::from_micros(record.ts_frac.into()),
                    PcapTsResolution::NanoSecond => Duration::from_nanos(record.ts_frac.into()),
                };
                let (link, time) =
                    (u32::from(header.datalink) & LINK_TYPE_MASK, Duration::from_secs(record.ts_sec.into()));
                collector.add(link.into(), Some(time + fraction), &record.data, record.orig_len);
            }
            Self::Pcapng { parser, interface_bytes } => {
                let record;
                (rest, record) = parser.next_raw_block(bytes)?;
                let link =
                    |id: u32| parser.interfaces().get(id as usize).map_or(DataLink::USER0, |found| found.linktype);
                match record.type_ {
                    INTERFACE_DESCRIPTION_BLOCK => *interface_bytes += bytes.len() - rest.len(),
                    ENHANCED_PACKET_BLOCK | SIMPLE_PACKET_BLOCK => match record.try_into_block(parser.state()) {
                        Ok(Record::EnhancedPacket(packet)) => {
                            collector.add(
                                link(packet.interface_id),
                                Some(packet.timestamp),
                                &packet.data,
                                packet.original_len,
                            );
                        }
                        Ok(Record::SimplePacket(packet)) => {
                            collector.add(link(0), None, &packet.data, packet.original_len)
                        }
                        _ => collector.skipped += 1,
                    },
                    _ => {}
                }
                if *interface_bytes > MAX_RECORD_BYTES {
                    return Err(Halt::Damaged("over 16 MiB of interface descriptions".into()));
                }
            }
        }
        Ok(rest)
    }
}

pub(crate) struct PcapReader {
    stream: Stream,
    parser: Parser,
    collector: Collector,
    handed_out: Vec<Block>,
    /// How the stream ended, once it has.
    ending: Option<Result<()>>,
}

impl PcapReader {
    /// Reads up to the first block, which settles when time zero was.
    pub(crate) fn new(mut stream: Stream) -> Result<Self> {
        if !has_magic(stream.fill(PCAPNG_MAGIC.len())?) {
            return Err(Error::invalid("has no pcap or pcapng header; save it as pcapng, or give the right --format"));
        }
        let (parser, collector) = (Parser::Unopened, Collector::default());
        let mut reader = Self { stream, parser, collector, handed_out: Vec::new(), ending: None };
        reader.collect();
        match (&reader.parser, &reader.ending) {
            (Parser::Unopened, Some(Err(error))) => Err(error.clone()),
            _ => Ok(reader),
        }
    }

    pub(crate) fn start(&self) -> Option<Timestamp> {
        Timestamp::from_duration(self.collector.origin?).ok()
    }

    pub(crate) fn has_traffic(&self) -> bool {
        self.collector.has_traffic
    }

    /// Parses what has arrived, and waits for more only while there is no block to give.
    fn collect(&mut self) {
        while self.ending.is_none() && self.collector.waiting() < CHUNK_BLOCKS {
            let arrived = self.stream.buffered().len();
            match self.parser.parse(self.stream.buffered(), &mut self.collector).map(<[u8]>::len) {
                Ok(left) => self.stream.consume(arrived - left),
                Err(Halt::Damaged(cause)) => self.ending = Some(Err(self.damaged(&cause))),
                Err(Halt::Incomplete) if self.collector.waiting() > 0 => break,
                Err(Halt::Incomplete) if arrived > MAX_RECORD_BYTES => {
                    self.ending = Some(Err(self.damaged("a record of over 16 MiB")));
                }
                Err(Halt::Incomplete) => {
                    self.ending = match self.stream.fill(arrived + 1).map(<[u8]>::len) {
                        Ok(0) => Some(Ok(())),
                        Ok(now) if now == arrived => Some(Err(Error::cut_off("inside a pcap record"))),
                        Ok(_) => None,
                        Err(error) => Some(Err(error)),
                    };
                }
            }
        }
    }

    fn damaged(&self, cause: &str) -> Error {
        let position = self.stream.position();
        Error::invalid(format!("is damaged at byte {position} ({cause}); copy it again, or repair it with pcapfix"))
    }
}

impl Source for PcapReader {
    fn stated_end(&self) -> Option<f64> {
        self.collector.end
    }

    fn next_chunk(&mut self, notes: &mut Vec<Note>) -> Result<Option<Chunk<'_>>> {
        if self.collector.gaps.is_empty() {
            self.collect();
        }
        if self.collector.blocks.is_empty() {
            if let Some(samples) = self.collector.gaps.pop_front() {
                return Ok(Some(Chunk::Gap(samples)));
            }
            notes.extend(self.collector.snapped.verdict()?.or(self.collector.summary()));
            return self.ending.take().unwrap_or(Ok(())).map(|()| None);
        }
        self.handed_out.clear();
        std::mem::swap(&mut self.handed_out, &mut self.collector.blocks);
        Ok(Some(Chunk::Blocks(&self.handed_out)))
    }
}
