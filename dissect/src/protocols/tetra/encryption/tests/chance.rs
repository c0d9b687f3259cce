//! How often random bits pass for a message.

use KeyKind::*;
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::protocols::tetra::encryption::evidence::{self, Verdict, WELL_FORMED};
use crate::protocols::tetra::llc::LLC;
use crate::protocols::tetra::mac::Content;
use crate::testing::parse;

fn noise(rng: &mut ChaCha8Rng, length: usize) -> Bits {
    let mut bytes = [0; 32];
    rng.fill_bytes(&mut bytes);
    Bits::from_bytes(&bytes, length)
}

/// The worst length's share of random TM-SDUs that are well-formed.
fn worst_share(lengths: impl Iterator<Item = usize>, tries: u32) -> f64 {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut count = |length: usize, direction| {
        // Half of the LLC's types are the basic link's, and half of those need a check sequence to be right.
        let mut sdu = || Bits::from_iter([false; 2].into_iter().chain(noise(rng, length - 2).iter()));
        let content = |tree| Content { tree, allocation: None, is_cut: false, streams: Default::default() };
        let verdicts = (0..tries / 4).map(|_| evidence::form(&content(parse(&LLC, direction, &sdu())), false));
        verdicts.filter(|verdict| matches!(verdict, Verdict::Fits(WELL_FORMED..))).count()
    };
    let counts =
        lengths.map(|length| (count(length, Direction::Downlink).max(count(length, Direction::Uplink)), length));
    let (most, length) = counts.max().unwrap();
    eprintln!("{most} of {tries} at {length} bits");
    most as f64 / f64::from(tries)
}

/// How many of `count` random encrypted PDUs are shown as decrypted, in equal parts under a wrong SCK, a wrong CCK and
/// DCK, and keys that fit the rest of a class 3 cell. Half have the address of one of 16 radios, and half any.
fn invented(count: usize) -> usize {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let (cck, dck) = (key(Cck, 2), key(Dck, 3));
    let cases = [
        (key(Sck, 1), vec![key(Sck, 9)]),
        (cck.clone(), vec![key(Cck, 9), key(Dck, 8)]),
        (cck.clone(), vec![cck.clone(), dck.clone()]),
    ];
    let mut in_case = |(common, keys): &(Key, Vec<Key>)| {
        let (mut air, mut decryptor, mut ready) = (Air::new(common), Decryptor::new(keys), Vec::new());
        air.down(RADIO, &dck, OWN_STATUS).down(GROUP, &cck, STATUS);
        let (genuine_until, mut invented) = (air.blocks[3].time, 0);
        air.blocks.drain(..).for_each(|block| decryptor.push(block, &mut ready));
        for left in (0..count.div_ceil(cases.len())).rev() {
            // The lengths of an acknowledgement, of short call control PDUs, and any.
            let length = [5, rng.random_range(20..64), rng.random_range(20..64), rng.random_range(1..220)][left % 4];
            let esi = if rng.random() { rng.random_range(0..16) } else { rng.random_range(0..1 << 24) };
            let (direction, header_bits) =
                if rng.random_ratio(1, 4) { (Direction::Uplink, 37) } else { (Direction::Downlink, 43) };
            let octets = (header_bits + length) / 8 + 1;
            let mut pdu = spell(&match direction {
                Direction::Uplink => format!("00 1 1 00 24:{esi} 0 6:{octets}"),
                _ => format!(
                    "00 1 0 10 0 6:{octets} 001 24:{esi} 0 0 {}",
                    u8::from(length > 40 && rng.random_ratio(1, 4))
                ),
            });
            pdu.append(&noise(rng, length));
            pdu.push(true);
            decryptor.push(air.next(direction, Channel::SchF, pdu).0, &mut ready);
            if left == 0 {
                decryptor.finish(&mut ready);
            }
            invented +=
                ready.drain(..).filter(|block| block.time > genuine_until && block.decrypted_bits().is_some()).count();
        }
        let report = decryptor.reports().remove(0);
        assert!(report.undecrypted as usize > count / 5, "the key is not tried: {report:?}");
        assert_eq!(report.outcome == KeyOutcome::Fits, keys[0].line == 2);
        invented
    };
    cases.iter().map(&mut in_case).sum()
}

#[test]
fn random_bits_are_seldom_well_formed() {
    assert!(worst_share((28..40).step_by(2), 8000) < 0.5f64.powi(WELL_FORMED as i32));
}

#[test]
fn no_random_pdu_is_shown_as_decrypted() {
    assert_eq!(invented(6000), 0);
}

#[test]
#[ignore = "takes minutes"]
fn random_bits_of_every_length_are_seldom_well_formed() {
    assert!(worst_share(6..=140, 20_000) < 0.5f64.powi(WELL_FORMED as i32));
}

#[test]
#[ignore = "takes minutes"]
fn at_most_one_of_a_million_random_pdus_is_shown_as_decrypted() {
    let invented = invented(1_000_000);
    eprintln!("{invented} invented");
    assert!(invented <= 1);
}
