//! The set TAA1: authentication, derived and sealed keys, and encrypted identities (EN 300 392-7 clause 4).

use super::hurdle::Hurdle;
use super::tables::HURDLE;
use super::{Bytes10, Bytes16, gathered, part, xor};

pub(crate) type Sealed = [u8; 15];

/// Two blocks, chained.
fn encipher(key: Bytes16, blocks: Bytes16) -> Bytes16 {
    let cipher = Hurdle::new(key);
    let first = cipher.encipher(part(&blocks, 0));
    gathered(first.into_iter().chain(cipher.encipher(xor(first, part(&blocks, 8)))))
}

/// `bytes` in `groups`, each followed by its check byte, and then zeros.
fn with_checks(bytes: &[u8], groups: &[usize]) -> Bytes16 {
    let mut rest = bytes;
    gathered(groups.iter().flat_map(|&size| {
        let group;
        (group, rest) = rest.split_at(size);
        group.iter().copied().chain([group.iter().fold(0, |check, byte| check ^ byte)])
    }))
}

fn expanded(x: Bytes10) -> Bytes16 {
    let mut wide = with_checks(&x, &[2; 5]);
    wide[15] = (0..5).fold(0, |sum: u8, group| sum.wrapping_add(wide[3 * group + 2]));
    wide
}

fn folded(x: Bytes10) -> Bytes16 {
    let triples = [0, 1, 2, 3, 4].map(|index| [x[index].wrapping_add(x[9 - index]), x[index], x[9 - index]]);
    let check = triples.iter().fold(0, |check, triple| check ^ triple[0]);
    gathered([check].into_iter().chain(triples.into_iter().flatten()))
}

fn with_version<const N: usize>(key: [u8; N], version: u16) -> [u8; N] {
    std::array::from_fn(|index| key[index] ^ version.to_be_bytes()[index % 2])
}

/// TA11, which gives KS, and TA41, which gives KSO.
pub(crate) fn session_key(k: Bytes16, seed: Bytes10) -> Bytes16 {
    encipher(k, expanded(seed))
}

/// TA21: KS′, with which the network answers.
pub(crate) fn network_session_key(k: Bytes16, mut seed: Bytes10) -> Bytes16 {
    seed.reverse();
    session_key(k, seed)
}

/// TA12 and TA22: the response to a challenge, and a half of the DCK.
pub(crate) fn answer(session_key: Bytes16, challenge: Bytes10) -> ([u8; 4], Bytes10) {
    let z = encipher(session_key, expanded(challenge));
    ([z[0] ^ z[3], z[6], z[9], z[12] ^ z[15]], [1, 2, 4, 5, 7, 8, 10, 11, 13, 14].map(|index| z[index]))
}

/// TB4.
pub(crate) fn derived_key(dck1: Bytes10, dck2: Bytes10) -> Bytes10 {
    xor(dck1, dck2)
}

/// TA71: the MGCK.
pub(crate) fn modified_group_key(gck: Bytes10, cck: Bytes10) -> Bytes10 {
    let key = xor(gathered(gck), gathered([0; 6].into_iter().chain(cck)));
    part(&encipher(key, expanded(xor(gck, cck))), 3)
}

/// TB7: the EGSKO, which stands for KSO where a key is sealed for a group.
pub(crate) fn group_sealing_key(gsko: [u8; 12]) -> Bytes16 {
    with_checks(&gsko, &[3; 4])
}

/// TB5: the ECK.
pub(crate) fn carrier_key(key: Bytes10, location_area: u16, carrier_number: u16, colour_code: u8) -> Bytes10 {
    let (carrier, colour) = (u128::from(carrier_number & 0xfff), u128::from(colour_code & 0x3f));
    let start = u128::from(location_area & 0x3fff) << 12 | carrier;
    let modifier = (0..3).fold(start, |modifier, _| (modifier << 6 | colour) << 12 | carrier);
    xor(key, part(&modifier.to_be_bytes(), 6))
}

/// The key and the check bytes with which `N` bytes are sealed.
pub(crate) struct Seal<const N: usize>(Bytes16, &'static [usize]);

/// TA31 and TA32.
pub(crate) fn cck_seal(dck: Bytes10, cck_id: u16) -> Seal<10> {
    Seal(folded(with_version(dck, cck_id)), &[2; 5])
}

/// TA51 and TA52. The SCKN follows the key.
pub(crate) fn sck_seal(kso: Bytes16, version: u16) -> Seal<11> {
    Seal(with_version(kso, version), &[2, 3, 3, 3])
}

/// TA81 and TA82, where the GCKN follows the GCK; TA91 and TA92, for a GSKO.
pub(crate) fn group_seal(kso: Bytes16, version: u16) -> Seal<12> {
    Seal(with_version(kso, version), &[4; 3])
}

impl<const N: usize> Seal<N> {
    pub(crate) fn close(&self, content: [u8; N]) -> Sealed {
        let both = encipher(self.0, with_checks(&content, self.1));
        gathered(both[..7].iter().chain(&both[8..]).copied())
    }

    /// The content, unless the manipulation flag is raised.
    pub(crate) fn open(&self, sealed: Sealed) -> Option<[u8; N]> {
        let cipher = Hurdle::new(self.0);
        let last = cipher.decipher(part(&sealed, 7));
        let first = gathered(sealed[..7].iter().copied().chain([last[7]]));
        let checked: Bytes16 = gathered(cipher.decipher(first).into_iter().chain(xor(last, first)));
        let mut bytes = checked.into_iter();
        let groups =
            self.1.iter().flat_map(|&size| gathered::<5>(bytes.by_ref().take(size + 1)).into_iter().take(size));
        Some(gathered(groups)).filter(|content| with_checks(content, self.1) == checked)
    }
}

/// TA61 under one SCK or CCK.
pub(crate) struct IdentityCipher([[u8; 3]; 3]);

static INVERSE: [u8; 256] = {
    let (mut inverse, mut byte) = ([0; 256], 0);
    while byte < 256 {
        inverse[HURDLE[byte] as usize] = byte as u8;
        byte += 1;
    }
    inverse
};

/// Each byte becomes `most` times the sum of the three, less `less` times the one that stands opposite.
fn mixed([a, b, c]: [u8; 3], most: u8, less: u8) -> [u8; 3] {
    let sum = a.wrapping_add(b).wrapping_add(c).wrapping_mul(most);
    [c, b, a].map(|opposite| sum.wrapping_sub(opposite.wrapping_mul(less)))
}

impl IdentityCipher {
    pub(crate) fn new(key: Bytes10) -> Self {
        let w = Hurdle::new(folded(key)).encipher(xor(part(&key, 0), part(&key, 2)));
        Self([[w[0], w[3], w[6]], [w[1], w[4], w[7]], [w[2], w[5], w[0]]])
    }

    pub(crate) fn encrypt(&self, ssi: u32) -> u32 {
        Self::pass(ssi, self.0, |bytes| mixed(bytes, 2, 3).map(|byte| HURDLE[usize::from(byte)]))
    }

    /// Every ESI gives some SSI under every key.
    pub(crate) fn decrypt(&self, esi: u32) -> u32 {
        let [first, second, third] = self.0;
        Self::pass(esi, [third, second, first], |bytes| mixed(bytes.map(|byte| INVERSE[usize::from(byte)]), 114, 171))
    }

    fn pass(identity: u32, keys: [[u8; 3]; 3], mix: impl Fn([u8; 3]) -> [u8; 3]) -> u32 {
        let [a, b, c] = xor(mix(xor(mix(xor(part(&identity.to_be_bytes(), 1), keys[0])), keys[1])), keys[2]);
        u32::from_be_bytes([0, a, b, c])
    }
}
