//! The generated part of the plug-in: fields, expert notes, alphabets and grammars.

use super::rows::Lists;
use super::{Key, Quoted, table};
use crate::language::{Labels, Shape};
use crate::protocols::tetra;
use crate::protocols::tetra::frequency::{Band, RASTER_HZ};
use crate::protocols::text::{self, Alphabet};
use crate::{Bits, Code, FieldInfo, Kind, Layer, fields};

/// A Lua chunk that returns the declarations as data, for tetrascope's Wireshark plug-in. Its layout may change.
pub fn lua_declarations() -> String {
    let mut lists = Lists::default();
    let layers = Layer::ALL.iter().map(|layer| {
        let (name, key) = (Quoted(layer.name()), Key::of(layer.name()).0);
        format!("\n{{path={name},key={key},type=\"group\",about={name},is_layer_3={}}}", layer.is_layer_3())
    });
    let fields = table(layers.chain(fields().iter().map(|info| field(info, &mut lists))));
    let codes = table(Code::ALL.iter().map(|code| {
        let [name, severity, about] = [code.name(), code.severity().name(), code.about()].map(Quoted);
        format!("\n{{name={name},severity={severity},about={about}}}")
    }));
    let mac = tetra::framing_in_lua(|protocol| lists.protocol(protocol));
    let (statements, bands, alphabets) = (lists.finish(), bands(), alphabets());
    format!("{statements}return {{\nfields={fields},\ncodes={codes},\nmac={mac},\n{bands},\n{alphabets}}}\n")
}

/// For each frequency band, the frequency of carrier 0 by the offset, and the duplex spacings.
fn bands() -> String {
    fn indexed(count: u64, entry: impl Fn(u64) -> Option<String>) -> String {
        table((0..count).filter_map(|index| Some(format!("[{index}]={}", entry(index)?))))
    }
    let bands = indexed(16, |frequency_band| {
        let band = Band { frequency_band, ..Band::default() };
        let base = band.downlink_hz(0, 0)?;
        let bases = indexed(4, |offset| Some(Band { offset, ..band }.downlink_hz(0, 0)?.to_string()));
        let spacing = |duplex_spacing| Some((base - Band { duplex_spacing, ..band }.uplink_hz(0, 0)?).to_string());
        let widenings = indexed(8, |bandwidth| Some((band.downlink_hz(0, bandwidth)? - base).to_string()));
        Some(format!("{{bases={bases},spacings={},widenings={widenings}}}\n", indexed(8, spacing)))
    });
    format!("raster_hz={RASTER_HZ},bands={bands}")
}

fn field(info: &FieldInfo, lists: &mut Lists) -> String {
    let is_narrow = |shape: Shape| match shape {
        Shape::Number { width } | Shape::Fixed { width, .. } => width <= 32,
        other => matches!(other, Shape::FrameCheck),
    };
    let kind = match info.kind() {
        Kind::Uint if info.declarations.iter().all(|field| is_narrow(field.shape)) => "uint32",
        Kind::Uint => "uint64",
        Kind::Real => "double",
        Kind::Flag => "bool",
        Kind::Text | Kind::Bits => "string",
        Kind::Composite => "group",
    };
    let about = info.meaning() + &info.source().map(|source| format!(" ({source})")).unwrap_or_default();
    let labels = match info.has_labels() {
        true => format!(",has_labels=true,labels={}", lists.labels(info.agreed_labels().unwrap_or(Labels::None))),
        false => String::new(),
    };
    let (path, key) = (Quoted(info.path()), Key::of(info.path()).0);
    format!("\n{{path={path},key={key},type=\"{kind}\",about={}{labels}}}", Quoted(&about))
}

/// Each alphabet as the string of its characters, found by decoding every code.
fn alphabets() -> String {
    const ESCAPE: u16 = 0x1b;
    const SEVEN_BIT: Alphabet = Alphabet::SevenBit { fill: 0 };
    let decode = |alphabet, octets: &[u8]| text::decode(alphabet, &Bits::from_bytes(octets, octets.len() * 8));
    let usual: String = (0..128).filter_map(|code| decode(SEVEN_BIT, &[code])).collect();
    let escaped: String = (0..128).filter_map(|code| decode(SEVEN_BIT, &(ESCAPE | code << 7).to_le_bytes())).collect();
    let every_octet: Vec<u8> = (0..=u8::MAX).collect();
    let eight_bit = (1..128).filter(|&scheme| Alphabet::Scheme(scheme).unit() == 8).filter_map(|scheme| {
        Some(format!("\n[{scheme}]={}", Quoted(&decode(Alphabet::Scheme(scheme), &every_octet)?)))
    });
    format!("seven_bit={},\nseven_bit_escaped={},\neight_bit={}", Quoted(&usual), Quoted(&escaped), table(eight_bit))
}
