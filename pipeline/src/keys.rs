//! The keys file. This is a stored format: add keys, and never change what one means.
//!
//! Any word in it may be a key in the wrong place, so no message repeats one.

use std::fs::File;
use std::io::Read;
use std::ops::{Range, RangeInclusive};
use std::path::Path;

use tetrascope_capture::{Note, decode_text};
use tetrascope_dissect::{Algorithm, Key, KeyKind};
use toml::de::{DeTable, DeValue};

use crate::error::{Error, unusable};

const MOST_BYTES: u64 = 1 << 20;
const FIELDS: [&str; 7] = ["kind", "value", "algorithm", "network", "number", "version", "ssi"];

/// A place in the text, and what is wrong there.
type Fault = (Range<usize>, String);

/// Reads the `[[key]]` tables of a TOML file. `tell` is warned if others can read it too.
pub fn read_keys(path: &Path, mut tell: impl FnMut(Note)) -> Result<Vec<Key>, Error> {
    let (name, mut bytes) = (path.display().to_string(), Vec::new());
    let file = File::open(path).and_then(|file| (&file).take(MOST_BYTES + 1).read_to_end(&mut bytes).map(|_| file));
    let file = file.map_err(|error| match may_hold_a_key(&name) {
        true => unusable("no key is taken from the command line; put it into a keys file, and give that file's path"),
        false => unusable(format!("{name}: cannot be read: {error}; give the path of a keys file")),
    })?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(unusable(format!("{name}: is over 1 MiB; give the path of a keys file, or shorten it")));
    }
    if is_open_to_others(&file) {
        tell(Note::Warning(format!("{name}: other users can read these keys; run: chmod 600 {name}")));
    }
    let text = decode_text(&bytes);
    parse(&text).map_err(|(place, fault)| unusable(format!("{name}: line {}: {fault}", line(&text, place.start))))
}

/// Whether it has a longer run of hex digits than names have, however they are grouped.
fn may_hold_a_key(name: &str) -> bool {
    let bare = name.replace([' ', ':', '-', '_'], "");
    bare.split(|c: char| !c.is_ascii_hexdigit()).any(|run| run.len() >= 16)
}

#[cfg(unix)]
fn is_open_to_others(file: &File) -> bool {
    use std::os::unix::fs::PermissionsExt;
    file.metadata().is_ok_and(|about| about.is_file() && about.permissions().mode() & 0o044 != 0)
}

#[cfg(not(unix))]
fn is_open_to_others(_: &File) -> bool {
    false
}

fn line(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn parse(text: &str) -> Result<Vec<Key>, Fault> {
    const LAYOUT: &str = "start each key with [[key]] on a line of its own";
    let syntax = "this is not TOML, or stands twice; write name = \"text\" in straight quotes, or name = number";
    let file = DeTable::parse(text).map_err(|error| (error.span().unwrap_or_default(), syntax.to_owned()))?;
    let (mut keys, mut counted) = (Vec::new(), (0, 1));
    for (name, tables) in file.get_ref() {
        let misplaced = |place| (place, format!("this belongs to no key; {LAYOUT}"));
        let tables = tables.get_ref().as_array().filter(|_| name.get_ref() == "key");
        for table in tables.ok_or_else(|| misplaced(name.span()))?.iter() {
            let fields = table.get_ref().as_table().ok_or_else(|| misplaced(table.span()))?;
            let mut key = Table { fields, place: table.span() }.key()?;
            let start = table.span().start;
            counted = (start, counted.1 + line(text.get(counted.0..).unwrap_or_default(), start - counted.0) - 1);
            if keys.last().is_some_and(|last: &Key| last.line == counted.1) {
                return Err((table.span(), format!("keys are told by their lines, and this has two; {LAYOUT}")));
            }
            key.line = counted.1;
            keys.push(key);
        }
    }
    if keys.is_empty() { Err((0..0, format!("the file holds no key; {LAYOUT}"))) } else { Ok(keys) }
}

struct Table<'a> {
    fields: &'a DeTable<'a>,
    place: Range<usize>,
}

impl Table<'_> {
    /// A field, if it is there. `read` gives none for a value that is not written as `form` says.
    fn get<T>(&self, name: &str, form: &str, read: impl Fn(&DeValue) -> Option<T>) -> Result<Option<T>, Fault> {
        let Some(value) = self.fields.get(name) else { return Ok(None) };
        read(value.get_ref()).map(Some).ok_or_else(|| (value.span(), format!("`{name}` cannot be used; {form}")))
    }

    fn need<T>(&self, name: &str, form: &str, read: impl Fn(&DeValue) -> Option<T>) -> Result<T, Fault> {
        self.get(name, form, read)?.ok_or_else(|| (self.place.clone(), format!("this key has no `{name}`; {form}")))
    }

    fn named<T: Copy>(&self, name: &str, all: &[T], name_of: fn(T) -> &'static str) -> Result<T, Fault> {
        let names: Vec<_> = all.iter().map(|&one| format!("{:?}", name_of(one))).collect();
        let find = |text: &str| all.iter().copied().find(|&one| name_of(one).eq_ignore_ascii_case(text));
        self.need(name, &format!("give one of {}", names.join(", ")), |value| find(value.as_str()?))
    }

    fn number(&self, name: &str, range: Option<RangeInclusive<u32>>) -> Result<Option<u32>, Fault> {
        let form = range.as_ref().map_or("this kind of key has none, so remove it".into(), |range| {
            format!("give a number from {} to {}, without quotes", range.start(), range.end())
        });
        self.get(name, &form, |value| {
            let number = value.as_integer()?;
            u32::from_str_radix(number.as_str(), number.radix())
                .ok()
                .filter(|number| range.iter().any(|it| it.contains(number)))
        })
    }

    fn key(&self) -> Result<Key, Fault> {
        use KeyKind::*;
        if let Some((name, _)) = self.fields.iter().find(|(name, _)| !FIELDS.contains(&name.get_ref().as_ref())) {
            return Err((name.span(), format!("a key has no such field; use {}", FIELDS.join(", "))));
        }
        let kind = self.named("kind", KeyKind::ALL, KeyKind::name)?;
        let form = format!("give its {} hex digits in quotes", kind.digits());
        let value = self.need("value", &form, |value| value.as_str().map(str::to_owned))?;
        let place = self.fields.get("value").map(|value| value.span()).unwrap_or_default();
        let mut key = Key::new(kind, Algorithm::Tea1, &value).map_err(|error| (place, error.to_string()))?;
        key.algorithm = self.named("algorithm", Algorithm::ALL, Algorithm::name)?;
        key.network = self.get("network", "write it like \"901-9999\"", |value| value.as_str()?.parse().ok())?;
        let numbers = if kind == Sck { Some(1..=32) } else { (kind == Gck).then_some(0..=0xffff) };
        key.number = self.number("number", numbers)?.map(|number| number as u16);
        key.version =
            self.number("version", matches!(kind, Sck | Cck | Gck).then_some(0..=0xffff))?.map(|it| it as u16);
        key.ssi = self.number("ssi", matches!(kind, Dck | K | Gck).then_some(0..=0xff_ffff))?;
        if matches!(kind, Dck | K) && key.ssi.is_none() {
            return Err((self.place.clone(), "this key has no `ssi`; give that of its radio".into()));
        }
        Ok(key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VALUE: &str = "00A1B2C3D4E5F6071829";

    #[test]
    fn a_key_has_its_fields_and_its_line_and_shows_no_value() {
        let sck =
            format!("[[key]]\nkind = 'SCK'\nvalue = '{VALUE}'\nalgorithm = 'tea2'\nnumber = 32\nversion = 0x10\n");
        let k = format!("[[key]]\nkind = 'k'\nvalue = '{VALUE} 0011-2233:44 55'\nalgorithm = 'TEA3'\nssi = 1_001\n");
        let keys = parse(&format!("# Lab\n{sck}network = '901-9999'\n\n{k}")).unwrap();
        let fields = |key: &Key| (key.line, key.kind(), key.algorithm, key.number, key.version, key.ssi);
        assert_eq!(fields(&keys[0]), (2, KeyKind::Sck, Algorithm::Tea2, Some(32), Some(16), None));
        assert_eq!(fields(&keys[1]), (10, KeyKind::K, Algorithm::Tea3, None, None, Some(1001)));
        assert_eq!(format!("{keys:?}"), "[Key { kind: Sck, line: 2, .. }, Key { kind: K, line: 10, .. }]");
    }

    #[test]
    fn a_mistake_has_its_line_and_never_the_value() {
        let good = format!("[[key]]\nkind = 'sck'\nvalue = '{VALUE}'\nalgorithm = 'TEA1'\n");
        for (text, at, words) in [
            (good.replace("29'", "'"), 3, "has 18 digits"),
            (good.replace("29'", "2900'"), 3, "has 22 digits"),
            (good.replace("29'", "2G'"), 3, "no hex digit"),
            (good.replace("29'", "29"), 3, "not TOML"),
            (good.replace(&format!("'{VALUE}'"), VALUE), 3, "not TOML"),
            (good.replace("sck", VALUE), 2, "`kind`"),
            (good.replace("sck", "k"), 3, "32 hex digits"),
            (good.replace("sck", "dck"), 1, "no `ssi`"),
            (good.replace("TEA1", "TEA4"), 4, "\"TEA3\""),
            (good.replace("algorithm", VALUE), 4, "no such field"),
            (good.replace("[[key]]", "[key]"), 1, "[[key]]"),
            (format!("{good}number = 0"), 5, "1 to 32"),
            (format!("{good}ssi = 5"), 5, "remove it"),
            (format!("{good}network = '{VALUE}'"), 5, "901-9999"),
            (format!("{good}value = '{VALUE}'"), 5, "twice"),
            (String::new(), 1, "no key"),
        ] {
            let (place, fault) = parse(&text).unwrap_err();
            assert!(line(&text, place.start) == at && fault.contains(words), "{text}: {fault} at {place:?}");
            assert!(!fault.contains("A1B2"), "{fault}");
        }
    }
}
