//! The keys that come of a radio's K. The PDUs are spelt out from the tables of EN 300 392-7 annex A.

use Direction::{Downlink, Uplink};
use KeyKind::*;

use super::*;
use crate::protocols::tetra::encryption::algorithms::taa1;

const SEED: [u8; 10] = [3; 10];
const RAND1: [u8; 10] = [5; 10];
const RAND2: [u8; 10] = [9; 10];
/// A BL-DATA with an MM PDU.
const MM: &str = "4:1 0 3:1";

fn bits(bytes: &[u8]) -> Bits {
    Bits::from_bytes(bytes, 8 * bytes.len())
}

fn demand(challenge: [u8; 10]) -> String {
    format!("{MM} 4:1 2:0 {} {} 0", bits(&challenge), bits(&SEED))
}

/// The network alone challenges, under `old` or in clear. Gives the new DCK.
fn authenticate(air: &mut Air, k: &Key, old: Option<&Key>, challenge: [u8; 10], result: u8) -> Key {
    let (response, dck) = transmit::authenticate(k, SEED, challenge);
    air.send(Downlink, RADIO, old, &demand(challenge));
    air.send(Uplink, RADIO, old, &format!("{MM} 4:0 2:1 {response} 0 0"));
    air.send(Downlink, RADIO, old, &format!("{MM} 4:1 2:2 {result} 0 0"));
    dck
}

#[test]
fn each_authentication_gives_a_dck_and_a_failed_one_leaves_the_last() {
    let (k, cck) = (key(K, 1), versioned(Cck, 2, 4));
    let mut air = Air::new(&cck);
    let first = authenticate(&mut air, &k, None, RAND1, 1);
    let provide = format!("{MM} 4:0 4:0 1 16:4 0 {} 2:0 0 0", transmit::sealed_cck(&cck, 4, &first));
    air.send(Downlink, RADIO, None, &provide).up(&first, U_STATUS);
    let second = authenticate(&mut air, &k, Some(&first), [6; 10], 1);
    air.up(&first, ACK).down(RADIO, &second, ACK);
    authenticate(&mut air, &k, Some(&second), [7; 10], 0);
    air.up(&second, U_STATUS).down(GROUP, &cck, STATUS);
    assert_eq!(air.heard_with(&[&k]).marks(), "....+++++++++++");

    // A key of the file keeps the credit, though it comes over the air too.
    assert_eq!(air.heard_with(&[&k, &Key { version: None, ..cck }]).outcomes, [KeyOutcome::Fits; 2]);

    let heard = air.heard_with(&[&key(K, 2)]);
    assert_eq!((heard.marks(), heard.outcomes), (format!("....{}", "-".repeat(11)), vec![KeyOutcome::DoesNotFit]));
    assert_eq!(heard.pdus[1].tree.notes()[0].code.name(), "wrong_response");
}

#[test]
fn mutual_authentication_needs_the_uplink_whichever_side_begins() {
    let (k, cck) = (key(K, 1), key(Cck, 2));
    let (res1, dck1) = taa1::answer(taa1::session_key(k.value, SEED), RAND1);
    let (res2, dck2) = taa1::answer(taa1::network_session_key(k.value, SEED), RAND2);
    let dck = k.yielding(Dck, &taa1::derived_key(dck1, dck2));
    let [seed, rand1, rand2, res1, res2] = [&SEED[..], &RAND1, &RAND2, &res1, &res2].map(bits);
    let by_the_network = [
        (Downlink, demand(RAND1)),
        (Uplink, format!("{MM} 4:0 2:1 {res1} 1 {rand2} 0")),
        (Downlink, format!("{MM} 4:1 2:2 1 1 {res2} 0")),
    ];
    let by_the_radio = [
        (Uplink, format!("{MM} 4:0 2:0 {rand2} 0")),
        (Downlink, format!("{MM} 4:1 2:1 {seed} {res2} 1 {rand1} 0")),
        (Uplink, format!("{MM} 4:0 2:2 1 1 {res1} 0")),
    ];
    for exchange in [by_the_network, by_the_radio] {
        let mut air = Air::new(&cck);
        exchange.iter().for_each(|(direction, sdu)| _ = air.send(*direction, RADIO, None, sdu));
        assert_eq!(air.down(RADIO, &dck, OWN_STATUS).heard_with(&[&k, &cck]).marks(), "...+");
        air.blocks.retain(|block| block.direction == Downlink);
        assert!(air.heard_with(&[&k, &cck]).marks().ends_with(".-"));
    }
}

#[test]
fn an_sck_that_is_sent_to_the_radio_opens_the_cell() {
    let (k, sck) = (key(K, 1), versioned(Sck, 2, 9));
    let content = std::array::from_fn(|index| sck.value[index]);
    let sealed = bits(&taa1::sck_seal(taa1::session_key(k.value, SEED), 9).close(content));
    let provide = format!("{MM} 4:0 4:2 0 0 16:0 0 {} 3:1 5:0 16:9 0 0 {sealed} 4:2 3:0 0", bits(&SEED));
    let mut air = Air::new(&sck);
    air.send(Downlink, RADIO, None, &provide).down(GROUP, &sck, STATUS);
    assert_eq!(air.heard_with(&[&k]).marks(), ".+");
    assert_eq!(air.heard_with(&[&key(K, 3)]).outcomes, [KeyOutcome::DoesNotFit]);
}

#[test]
fn a_gck_is_opened_whether_it_is_sealed_for_the_radio_or_for_a_group() {
    let (k, cck, gck, gsko) = (key(K, 1), key(Cck, 2), key(Gck, 3), [0x5a; 12]);
    let (kso, seed) = (taa1::session_key(k.value, SEED), bits(&SEED));
    let sealed_gsko = bits(&taa1::group_seal(kso, 8).close(gsko));
    for (session, sealing_key) in [(format!("0 {seed}"), kso), ("1 16:8".into(), taa1::group_sealing_key(gsko))] {
        let sealed = bits(&taa1::group_seal(sealing_key, 2).close(std::array::from_fn(|index| gck.value[index])));
        let mut air = Air::new(&cck);
        air.send(Downlink, RADIO, None, &format!("{MM} 4:0 4:8 {seed} 16:8 {sealed_gsko} 24:6000 0"));
        let provide = format!("{MM} 4:0 4:4 0 0 16:0 {session} 3:1 16:0 16:2 {sealed} 4:2 1 24:{GROUP} 3:0 0");
        air.send(Downlink, RADIO, None, &provide).down(GROUP, &transmit::modified_group_key(&gck, &cck), STATUS);
        assert_eq!(air.heard_with(&[&k, &cck]).marks(), "..+");
        assert_eq!(air.heard_with(&[&cck]).marks(), "..-");
    }
}
