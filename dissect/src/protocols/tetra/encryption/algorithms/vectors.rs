//! The algorithms against vectors that another implementation made.

use std::io::Write;

use serde_json::Value;

use super::hurdle::Hurdle;
use super::taa1::*;
use super::{Generator, gathered};
use crate::protocols::tetra::encryption::{Algorithm, key_stream};
use crate::{Bits, Direction, TdmaTime};

struct Vector(Value);

impl Vector {
    fn bits(&self, name: &str) -> Bits {
        format!("0x{}", self.0[name].as_str().expect(name)).parse().unwrap()
    }

    fn bytes<const N: usize>(&self, name: &str) -> [u8; N] {
        self.bits(name).as_bytes().try_into().expect(name)
    }

    fn number<T: TryFrom<u64>>(&self, name: &str) -> T {
        self.0[name].as_u64().and_then(|number| number.try_into().ok()).expect(name)
    }

    fn eck(&self) -> [u8; 10] {
        carrier_key(self.bytes("key"), self.number("la"), self.number("carrier"), self.number("colour"))
    }

    fn is_key_stream_right(&self) -> bool {
        let algorithm = Algorithm::ALL.iter().find(|algorithm| self.0["ksg"] == algorithm.name()).unwrap();
        let [multiframe, frame, timeslot] = ["multiframe", "frame", "timeslot"].map(|name| self.number(name));
        let slot = self.number::<i64>("hyperframe") * 4320 + TdmaTime { multiframe, frame, timeslot }.slot_index();
        let iv = key_stream::iv(slot, if self.0["uplink"] == true { Direction::Uplink } else { Direction::Downlink });
        let kss = self.bits("kss");
        (self.eck(), iv.to_be_bytes()) == (self.bytes("eck"), self.bytes("iv"))
            && Generator::new(*algorithm, self.eck()).stream(iv, 0..kss.len()) == kss
    }

    /// Both ways, whichever the vector is about.
    fn is_seal_right<const N: usize>(&self, seal: Seal<N>, content: impl Fn() -> [u8; N]) -> bool {
        let sealed = self.bytes("sealed");
        match self.0["manipulated"] == true {
            true => seal.open(sealed).is_none(),
            false => seal.open(sealed) == Some(content()) && seal.close(content()) == sealed,
        }
    }

    fn is_right(&self) -> bool {
        let then = |key: &str, more: &[u8]| [self.bits(key).as_bytes(), more].concat();
        match self.0["kind"].as_str().unwrap() {
            "keystream" => self.is_key_stream_right(),
            "esi" | "ta61_inverse" => {
                let (cipher, ssi, esi) =
                    (IdentityCipher::new(self.bytes("key")), self.number("ssi"), self.number("esi"));
                (cipher.encrypt(ssi), cipher.decrypt(esi)) == (esi, ssi)
            }
            "hurdle" => {
                let (cipher, plain, hidden) =
                    (Hurdle::new(self.bytes("key")), self.bytes("plain"), self.bytes("cipher"));
                (cipher.encipher(plain), cipher.decipher(hidden)) == (hidden, plain)
            }
            "ta11" => session_key(self.bytes("k"), self.bytes("rs")) == self.bytes("ks"),
            "ta21" => network_session_key(self.bytes("k"), self.bytes("rs")) == self.bytes("ks"),
            "ta41" => session_key(self.bytes("k"), self.bytes("rso")) == self.bytes("kso"),
            "ta12" | "ta22" => answer(self.bytes("ks"), self.bytes("rand")) == (self.bytes("res"), self.bytes("dck")),
            "ta31" | "ta32" => {
                self.is_seal_right(cck_seal(self.bytes("dck"), self.number("cck_id")), || self.bytes("cck"))
            }
            "ta51" | "ta52" => self.is_seal_right(sck_seal(self.bytes("kso"), self.number("sck_vn")), || {
                gathered(then("sck", &[self.number("sckn")]))
            }),
            "ta81" | "ta82" => self.is_seal_right(group_seal(self.bytes("kso"), self.number("gck_vn")), || {
                gathered(then("gck", &self.number::<u16>("gckn").to_be_bytes()))
            }),
            "ta91" | "ta92" => {
                self.is_seal_right(group_seal(self.bytes("kso"), self.number("gsko_vn")), || self.bytes("gsko"))
            }
            "ta71" => modified_group_key(self.bytes("gck"), self.bytes("cck")) == self.bytes("mgck"),
            "tb4" => derived_key(self.bytes("dck1"), self.bytes("dck2")) == self.bytes("dck"),
            "tb5" => self.eck() == self.bytes("eck"),
            "tb7" => group_sealing_key(self.bytes("gsko")) == self.bytes("egsko"),
            kind => panic!("no check for {kind}"),
        }
    }
}

#[test]
fn every_shared_vector_is_right() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/reference/encrypted/key-vectors.jsonl");
    let Ok(text) = std::fs::read_to_string(path) else {
        assert!(std::env::var_os("CI").is_none(), "../shared is missing");
        // The test harness would swallow what `eprintln!` prints.
        return std::io::stderr().write_all(b"skipping the key vectors: ../shared is missing\n").unwrap();
    };
    let wrong: Vec<_> = text.lines().filter(|line| !Vector(line.parse().unwrap()).is_right()).collect();
    assert!(text.lines().count() > 100 && wrong.is_empty(), "{wrong:#?}");
}
