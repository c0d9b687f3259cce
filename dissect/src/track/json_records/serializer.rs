//! Writes the tracker's records as JSON, with `KEY_name` behind each address and six decimals as in the PDUs' records.
//!
//! `serde_json` would look for something to escape in every key, which costs as much as the tracking itself.

use std::fmt::{Error, Result};

use serde::ser::{Impossible, Serialize, SerializeMap, SerializeSeq, SerializeStruct, SerializeTuple, Serializer};

use crate::Names;
use crate::products::json::{self, write_json_text};
use crate::track::Address;
use crate::track::statistics::durations::to_microseconds;

pub(super) struct Writer<'a> {
    names: &'a Names,
    out: &'a mut Vec<u8>,
    /// Whether the next string is a key. Keys are the names of fields, and need no escaping.
    is_at_key: bool,
    /// The key of the name, while an address is written.
    name_key: Option<&'static str>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(names: &'a Names, out: &'a mut Vec<u8>) -> Self {
        Self { names, out, is_at_key: false, name_key: None }
    }

    #[inline(always)]
    fn key(&mut self, key: &str) {
        self.name_key = match key {
            "ssi" => Some(",\"ssi_name\":"),
            "caller" => Some(",\"caller_name\":"),
            "called" => Some(",\"called_name\":"),
            "from" => Some(",\"from_name\":"),
            "to" => Some(",\"to_name\":"),
            _ => None,
        };
        self.separate();
        json::plain_text(key, self.out);
        self.out.push(b':');
    }

    #[inline(always)]
    fn separate(&mut self) {
        if !matches!(self.out.last(), Some(b'{' | b'[')) {
            self.out.push(b',');
        }
    }

    fn name(&mut self, address: impl FnOnce() -> Option<Address>) -> Result {
        if let Some((key, name)) = self.name_key.take().and_then(|key| Some((key, address()?.name(self.names)?))) {
            self.out.extend_from_slice(key.as_bytes());
            write_json_text(name, self.out);
        }
        Ok(())
    }

    #[inline(never)]
    fn text(&mut self, text: &str) -> Result {
        write_json_text(text, self.out);
        self.name(|| Address::of_tetrapol(text).or_else(|| text.parse().ok().map(Address::Tsi)))
    }

    fn bracket(&mut self, bracket: u8) -> &mut Self {
        self.out.push(bracket);
        self
    }
}

macro_rules! as_serde_json_does {
    ($($method:ident($type:ty))*) => {$(
        fn $method(self, value: $type) -> Result {
            serde_json::to_writer(&mut *self.out, &value).map_err(|_| Error)
        }
    )*};
}

type Opened<T> = std::result::Result<T, Error>;
type Never = Impossible<(), Error>;

/// No record has tuple structs, or variants with content.
impl Serializer for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeStructVariant = Never;

    as_serde_json_does! {
        serialize_char(char) serialize_bytes(&[u8]) serialize_f32(f32)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
    }

    fn serialize_bool(self, flag: bool) -> Result {
        self.out.extend_from_slice(if flag { b"true" } else { b"false" });
        Ok(())
    }

    fn serialize_u8(self, number: u8) -> Result {
        self.serialize_u64(number.into())
    }

    fn serialize_u16(self, number: u16) -> Result {
        self.serialize_u64(number.into())
    }

    fn serialize_u64(self, number: u64) -> Result {
        json::integer(number, self.out);
        Ok(())
    }

    fn serialize_u32(self, number: u32) -> Result {
        json::integer(number.into(), self.out);
        self.name(|| Some(Address::Ssi(number)))
    }

    fn serialize_f64(self, number: f64) -> Result {
        // Within these limits the shortest form has no exponent, and is that of the millionths less their last zeros.
        if !(1e-4..1e9).contains(&number.abs()) {
            return serde_json::to_writer(&mut *self.out, &to_microseconds(number)).map_err(|_| Error);
        }
        json::millionths((number * 1e6).round() as i64, self.out);
        let zeros = self.out.iter().rev().take(5).take_while(|&&digit| digit == b'0').count();
        self.out.truncate(self.out.len() - zeros);
        Ok(())
    }

    #[inline(always)]
    fn serialize_str(self, text: &str) -> Result {
        if std::mem::take(&mut self.is_at_key) {
            self.key(text);
            return Ok(());
        }
        self.text(text)
    }

    fn serialize_none(self) -> Result {
        self.serialize_unit()
    }

    fn serialize_some<T: ?Sized + Serialize>(self, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result {
        self.out.extend_from_slice(b"null");
        Ok(())
    }

    fn serialize_unit_struct(self, _: &str) -> Result {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Result {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: ?Sized + Serialize>(self, _: &str, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_seq(self, _: Option<usize>) -> Opened<Self> {
        Ok(self.bracket(b'['))
    }

    fn serialize_tuple(self, _: usize) -> Opened<Self> {
        Ok(self.bracket(b'['))
    }

    fn serialize_map(self, _: Option<usize>) -> Opened<Self> {
        Ok(self.bracket(b'{'))
    }

    fn serialize_struct(self, _: &str, _: usize) -> Opened<Self> {
        Ok(self.bracket(b'{'))
    }

    fn serialize_newtype_variant<T: ?Sized + Serialize>(self, _: &str, _: u32, _: &str, _: &T) -> Result {
        Err(Error)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Opened<Never> {
        Err(Error)
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, _: &str, _: usize) -> Opened<Never> {
        Err(Error)
    }

    fn serialize_struct_variant(self, _: &str, _: u32, _: &str, _: usize) -> Opened<Never> {
        Err(Error)
    }
}

/// Implements the trait of a list or an object, which `$bracket` closes.
macro_rules! compound {
    ($trait:ident, $bracket:literal, $($methods:tt)*) => {
        impl $trait for &mut Writer<'_> {
            type Ok = ();
            type Error = Error;

            $($methods)*

            fn end(self) -> Result {
                self.bracket($bracket);
                Ok(())
            }
        }
    };
}

compound! { SerializeSeq, b']',
    fn serialize_element<T: ?Sized + Serialize>(&mut self, value: &T) -> Result {
        self.separate();
        value.serialize(&mut **self)
    }
}

compound! { SerializeTuple, b']',
    fn serialize_element<T: ?Sized + Serialize>(&mut self, value: &T) -> Result {
        SerializeSeq::serialize_element(self, value)
    }
}

compound! { SerializeMap, b'}',
    #[inline(always)]
    fn serialize_key<T: ?Sized + Serialize>(&mut self, key: &T) -> Result {
        self.is_at_key = true;
        key.serialize(&mut **self)
    }

    fn serialize_value<T: ?Sized + Serialize>(&mut self, value: &T) -> Result {
        value.serialize(&mut **self)
    }

    /// Inlined, it has the key as a constant.
    #[inline(always)]
    fn serialize_entry<K: ?Sized + Serialize, V: ?Sized + Serialize>(&mut self, key: &K, value: &V) -> Result {
        self.serialize_key(key)?;
        self.serialize_value(value)
    }
}

compound! { SerializeStruct, b'}',
    #[inline(always)]
    fn serialize_field<T: ?Sized + Serialize>(&mut self, key: &'static str, value: &T) -> Result {
        self.key(key);
        value.serialize(&mut **self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_are_written_as_serde_json_writes_their_millionths() {
        let steps = (-2000..2000).map(|step| f64::from(step) * 0.012_345_678);
        for number in steps.chain([1e-4, 9.9e-5, 1.0, -50.5, 0.999_999_7, 999_999_999.999_999_9, 1e9, 1e300, f64::NAN])
        {
            let mut out = Vec::new();
            number.serialize(&mut Writer::new(&Names::default(), &mut out)).unwrap();
            assert_eq!(String::from_utf8(out).unwrap(), serde_json::to_string(&to_microseconds(number)).unwrap());
        }
    }

    #[test]
    fn addresses_get_their_names_and_text_is_escaped() {
        #[derive(serde::Serialize)]
        struct Sample {
            from: Address,
            count: u32,
            to: Address,
            #[serde(flatten)]
            rest: serde_json::Value,
        }
        let mut names = Names::default();
        names.insert(7, "a \"radio\"");
        names.insert_operational_group(9, "group");
        let rest = serde_json::json!({"list": [[], {}, null, "[", 0.123_456_78, -1], "text": "\u{9b}\n{", "on": true});
        let mut out = Vec::new();
        let sample = Sample { from: Address::Ssi(7), count: 7, to: Address::OperationalGroup(9), rest };
        sample.serialize(&mut Writer::new(&names, &mut out)).unwrap();
        let expected = concat!(
            r#"{"from":7,"from_name":"a \"radio\"","count":7,"to":"og:9","to_name":"group","#,
            r#""list":[[],{},null,"[",0.123457,-1],"text":"\u009b\n{","on":true}"#
        );
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
