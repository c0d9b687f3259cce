//! The hyperframe, key versions, and the evidence.

use KeyKind::*;
use KeyOutcome::*;

use super::*;
use crate::Value;

#[test]
fn a_decrypted_pdu_has_its_ssi_and_what_was_on_the_air() {
    let sck = versioned(Sck, 1, 7);
    let heard = Air::new(&sck).up(&sck, U_STATUS).down(RADIO, &sck, ACK).down(GROUP, &sck, STATUS).heard_with(&[&sck]);
    let outline: Vec<_> = heard.pdus.iter().map(|pdu| (pdu.name, pdu.ssi.unwrap())).collect();
    assert_eq!(outline, [("U-STATUS", RADIO), ("BL-ACK", RADIO), ("D-STATUS", GROUP)]);
    let esi = transmit::encrypted_ssi(&sck, GROUP).into();
    let fields = ["mac.encryption_mode", "mac.encrypted_ssi", "mac.encrypted"].map(|path| heard.pdus[2].tree.get(path));
    assert_eq!((fields, heard.outcomes), ([Some(Value::Uint(3)), Some(Value::Uint(esi)), None], vec![Fits]));
}

#[test]
fn one_plausible_pdu_is_no_proof() {
    let sck = key(Sck, 1);
    let heard = Air::new(&sck).down(GROUP, &sck, STATUS).wait(20).heard_with(&[&sck]);
    assert_eq!((heard.marks().as_str(), &heard.outcomes[..]), ("-", &[Unproven][..]));
    assert!(heard.longest_delay < 10.5);
}

#[test]
fn messages_wait_for_the_hyperframe_even_across_its_end_but_not_for_ever() {
    let sck = key(Sck, 1);
    let mut air = Air::silent(&sck);
    air.down(GROUP, &sck, STATUS).down(GROUP, &sck, STATUS).wait(40).down(GROUP, &sck, STATUS).wait(10);
    assert_eq!(air.heard_with(&[&sck]).outcomes, [NoHyperframe]);
    assert_eq!(air.tell_the_hyperframe().wait(70).down(RADIO, &sck, ACK).heard_with(&[&sck]).marks(), "++++");

    let mut air = Air::silent(&sck);
    air.down(GROUP, &sck, STATUS).wait(100).down(RADIO, &sck, OWN_STATUS).tell_the_hyperframe();
    let heard = air.heard_with(&[&sck]);
    assert!(heard.marks() == "-+" && heard.longest_delay < 66.0);
}

#[test]
fn after_a_cut_the_hyperframe_is_heard_again() {
    let sck = key(Sck, 1);
    let mut air = Air::new(&sck);
    air.down(RADIO, &sck, OWN_STATUS);
    (air.frame, air.cut) = (air.frame + 2000, 2000);
    assert_eq!(air.down(RADIO, &sck, ACK).down(GROUP, &sck, STATUS).heard_with(&[&sck]).marks(), "+--");
    assert_eq!(air.tell_the_hyperframe().heard_with(&[&sck]).marks(), "+++");
}

#[test]
fn a_change_of_key_version_is_followed_before_it_is_announced() {
    let [old, new, other] = [(1, 6), (2, 7), (3, 10)].map(|(line, version)| versioned(Sck, line, version));
    let mut air = Air::new(&old);
    air.down(RADIO, &old, OWN_STATUS).common = new.clone();
    air.down(RADIO, &new, ACK).up(&new, U_STATUS).announce().wait(3).down(GROUP, &new, STATUS).up(&new, ACK);
    let heard = air.heard_with(&[&old, &new, &other]);
    assert_eq!((heard.marks().as_str(), &heard.outcomes[..]), ("+++++", &[Fits, Fits, NotNeeded][..]));
    let without_versions = [&old, &new].map(|key| Key { version: None, ..key.clone() });
    assert_eq!(air.heard_with(&without_versions.each_ref()).marks(), "+++++");
    assert_eq!(air.heard_with(&[&old]).marks(), "+----");
    assert_eq!(air.heard_with(&[&without_versions[0]]).marks(), "+----");
}

#[test]
fn a_wrong_key_algorithm_or_network_opens_nothing() {
    let sck = key(Sck, 1);
    let mut air = Air::new(&sck);
    (0..20).for_each(|_| _ = air.down(RADIO, &sck, OWN_STATUS).up(&sck, ACK));
    let foreign = Key { network: "901-1".parse().ok(), line: 3, ..sck.clone() };
    let heard = air.heard_with(&[&key(Sck, 2), &Key { algorithm: Algorithm::Tea1, ..sck.clone() }, &foreign]);
    assert_eq!((heard.marks(), heard.outcomes), ("-".repeat(40), vec![DoesNotFit, DoesNotFit, NotNeeded]));
}

#[test]
fn a_faulty_pdu_is_shown_only_between_good_ones() {
    let (sck, cut) = (key(Sck, 1), "4:1 1 3:2 5:8 2:1 24:1001 8:0");
    let mut air = Air::new(&sck);
    air.down(RADIO, &sck, OWN_STATUS).down(RADIO, &sck, cut);
    assert_eq!(air.heard_with(&[&sck]).marks(), "+-");
    let heard = air.down(GROUP, &sck, STATUS).heard_with(&[&sck]);
    assert_eq!((heard.marks().as_str(), heard.pdus[1].tree.notes()[0].code.name()), ("+++", "truncated"));
}

#[test]
fn in_class_3_each_address_has_its_own_key() {
    let [cck, dck, gck, unknown] = [(Cck, 1), (Dck, 2), (Gck, 3), (Dck, 4)].map(|(kind, line)| key(kind, line));
    let (mgck, mut air) = (transmit::modified_group_key(&gck, &cck), Air::new(&cck));
    air.down(RADIO, &dck, OWN_STATUS).up(&dck, ACK).down(1002, &unknown, OWN_STATUS).down(1002, &unknown, ACK);
    air.down(GROUP, &cck, STATUS).down(GROUP + 1, &mgck, STATUS);
    assert_eq!(air.heard_with(&[&cck, &dck, &gck]).marks(), "++--++");
    assert_eq!(air.heard_with(&[&cck, &dck]).marks(), "++--+-");
    let heard = air.heard_with(&[&dck]);
    assert_eq!((heard.marks().as_str(), heard.pdus[1].ssi), ("++----", Some(RADIO)));
}

#[test]
fn nothing_of_a_key_is_in_a_debug_text() {
    let sck = Key::of(Sck, Algorithm::Tea2, &[0xab; 10]);
    let stream = Cipher::new(&sck, 0, 0, 0).stream(0, Direction::Downlink);
    let text = format!("{sck:?} {:?} {stream:?}", Decryptor::new(std::slice::from_ref(&sck)));
    assert_eq!(text, "Key { kind: Sck, line: 0, .. } Decryptor { held: 0, .. } KeyStream { .. }");
}
