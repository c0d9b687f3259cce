//! The JSON metadata of a SigMF recording.

use serde::Deserialize;
use serde_json::Value;

use super::samples::{Break, End, Layout};
use super::sigmf_segments::{Segment, place_segments};
use super::{Facts, Stream};
use crate::encoding::Encoding;
use crate::error::{Error, Result};
use crate::units::{Quantity, known_frequency};
use crate::{Note, decode_text};

const MAX_METADATA_BYTES: usize = 16 << 20;
const NUMBER_TYPES: [(&str, Encoding); 8] = [
    ("f32", Encoding::F32),
    ("f64", Encoding::F64),
    ("i32", Encoding::I32),
    ("u32", Encoding::U32),
    ("i16", Encoding::I16),
    ("u16", Encoding::U16),
    ("i8", Encoding::I8),
    ("u8", Encoding::U8),
];

/// The `core:datatype` of little-endian IQ in `encoding`.
pub(crate) fn datatype(encoding: Encoding) -> Option<String> {
    let (name, _) = NUMBER_TYPES.iter().find(|(_, listed)| *listed == encoding)?;
    Some(format!("c{name}{}", if encoding.bytes() > 1 { "_le" } else { "" }))
}

#[derive(Deserialize)]
pub(super) struct Metadata {
    global: Global,
    #[serde(default)]
    captures: Vec<Capture>,
}

#[derive(Deserialize)]
struct Global {
    #[serde(rename = "core:datatype")]
    datatype: String,
    #[serde(rename = "core:sample_rate")]
    sample_rate: Option<Number>,
    #[serde(rename = "core:num_channels")]
    channels: Option<Number>,
    #[serde(rename = "core:offset")]
    offset: Option<Number>,
    #[serde(rename = "core:dataset")]
    dataset: Option<String>,
    #[serde(rename = "core:trailing_bytes")]
    trailing_bytes: Option<Number>,
}

#[derive(Deserialize)]
pub(super) struct Capture {
    #[serde(rename = "core:sample_start")]
    pub(super) sample_start: Option<Number>,
    #[serde(rename = "core:global_index")]
    pub(super) global_index: Option<Number>,
    #[serde(rename = "core:header_bytes")]
    pub(super) header_bytes: Option<Number>,
    #[serde(rename = "core:frequency")]
    frequency: Option<Number>,
    #[serde(rename = "core:datetime")]
    pub(super) datetime: Option<String>,
}

/// A JSON number, or one that was typed between quotes.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(super) struct Number(f64);

impl TryFrom<Value> for Number {
    type Error = &'static str;

    fn try_from(value: Value) -> std::result::Result<Self, Self::Error> {
        let typed = || Some(Quantity::parse(value.as_str()?).ok()?.value);
        value.as_f64().or_else(typed).map(Self).ok_or("expected a number")
    }
}

pub(super) fn count(number: Option<Number>) -> u64 {
    number.map_or(0, |Number(value)| value as u64)
}

impl Metadata {
    /// Reads `size` bytes of metadata, or all that is left.
    pub(super) fn read(stream: &mut Stream, size: Option<u64>) -> Result<Self> {
        let size = match size {
            Some(size) => size,
            None => stream.fill(MAX_METADATA_BYTES + 1)?.len() as u64,
        };
        if size > MAX_METADATA_BYTES as u64 {
            return Err(Error::invalid("its SigMF metadata is larger than 16 MiB; remove the annotations"));
        }
        serde_json::from_str(&decode_text(stream.exactly(size as usize, "inside its SigMF metadata")?)).map_err(
            |error| {
                Error::invalid(format!(
                    "its SigMF metadata is not valid ({error}); mend it, or give --format and --rate"
                ))
            },
        )
    }

    /// The name of the data file, where it is not the usual one.
    pub(super) fn dataset(&self) -> Option<&str> {
        self.global.dataset.as_deref()
    }

    /// What it says of the recording, and the segments of its data. `rate` overrides its own.
    pub(super) fn facts(&self, rate: Option<f64>, notes: &mut Vec<Note>) -> (Facts, Vec<Segment>) {
        let mut centers = self.captures.iter().filter_map(|capture| known_frequency(capture.frequency?.0));
        let center_hz = centers.next();
        if centers.any(|center| Some(center) != center_hz) {
            notes.push(Note::Warning("the receiver was retuned; frequencies hold for the first segment only".into()));
        }
        let rate = rate.or(self.global.sample_rate.map(|Number(rate)| rate));
        let (start, segments) = place_segments(&self.captures, count(self.global.offset), rate, notes);
        (Facts { rate, center_hz, start }, segments)
    }

    /// The layout and facts of the data that begins here in `stream`; `member_bytes` is its size within an archive.
    pub(super) fn describe(
        &self,
        stream: &Stream,
        member_bytes: Option<u64>,
        rate: Option<f64>,
        notes: &mut Vec<Note>,
    ) -> Result<(Layout, Facts)> {
        if count(self.global.channels) > 1 {
            return Err(Error::invalid("holds several SigMF channels; save the one to decode as its own recording"));
        }
        let mut layout = self.sample_layout()?;
        let trailing_bytes = count(self.global.trailing_bytes);
        if let Some(size) = member_bytes.or(stream.length().filter(|_| trailing_bytes > 0)) {
            layout.end = End::At(stream.position().saturating_add(size.saturating_sub(trailing_bytes)));
        }
        let (sample_bytes, mut first_byte) = (2 * layout.encoding.bytes() as u64, stream.position());
        let (facts, segments) = self.facts(rate, notes);
        for Segment { first_sample, header_bytes, lost_samples } in segments {
            if header_bytes > 0 || lost_samples > 0 {
                let position = first_byte.saturating_add(first_sample.saturating_mul(sample_bytes));
                layout.breaks.push_back(Break { position, header_bytes, lost_samples });
                first_byte = first_byte.saturating_add(header_bytes);
            }
        }
        Ok((layout, facts))
    }

    fn sample_layout(&self) -> Result<Layout> {
        let datatype = self.global.datatype.trim().to_ascii_lowercase();
        let (number, order) = datatype.split_once('_').unwrap_or((&datatype, "le"));
        match NUMBER_TYPES.iter().find(|(name, _)| number.strip_prefix('c') == Some(name)) {
            Some(&(_, encoding)) if matches!(order, "le" | "be") => {
                Ok(Layout { is_big_endian: order == "be", ..Layout::plain(encoding) })
            }
            _ => Err(Error::invalid(format!(
                "its SigMF datatype {datatype:?} is not a complex one such as cf32_le; mend it, or give --format"
            ))),
        }
    }
}
