use super::*;

const PACKED: Alphabet = Alphabet::SevenBit { fill: 0 };

fn hex(digits: &str) -> Bits {
    format!("0x{digits}").parse().unwrap()
}

#[track_caller]
fn both_ways(alphabet: Alphabet, digits: &str, text: &str) {
    assert_eq!(decode(alphabet, &hex(digits)).as_deref(), Some(text), "{alphabet:?}");
    assert_eq!(encode(alphabet, text), Some(hex(digits)), "{alphabet:?}");
}

/// The octets come from Python's codecs and, for VISCII, from iconv.
#[test]
fn every_scheme_has_its_own_letters() {
    let samples = [
        (1, "4772f6df6520bd", "Größe ½"),
        (2, "a3f364bc", "Łódź"),
        (3, "a1616d72756e20f8", "Ħamrun ĝ"),
        (4, "52ef676120f3", "Rīga ķ"),
        (5, "bad8f7d2", "Київ"),
        (6, "d3e4c7e5", "سلام"),
        (7, "c1e8deede1", "Αθήνα"),
        (8, "f9ece5ed", "שלום"),
        (9, "ddfe80", "İş\u{80}"),
        (10, "53e16d6920bf", "Sámi ŋ"),
        (11, "d06961756c69f8", "Šiaulių"),
        (12, "54fe20f0", "Tŷ ŵ"),
        (13, "bd756620a4", "œuf €"),
        (14, "9d20ce20e3", "¥ ╬ π"),
        (15, "809fe3a498", "Αθήνα"),
        (16, "9d726520f3", "Øre ¾"),
        (17, "9da264ab", "Łódź"),
        (18, "c7b78ceb", "Київ"),
        (19, "989f20a7", "İş ğ"),
        (20, "53846f208c", "São Ô"),
        (21, "8da2728c", "Þórð"),
        (22, "a86c652091", "Île È"),
        (23, "9d726520af", "Øre ¤"),
        (24, "8eace1aa", "Омск"),
        (25, "a4e29ee7d6", "Αθήνα"),
        (26, "042fd83dde92", "Я🚒"),
        (27, "5669ae74201920ff", "Việt Ỹ Ữ"),
    ];
    for (scheme, digits, text) in samples {
        both_ways(Alphabet::Scheme(scheme), digits, text);
    }
}

#[test]
fn septets_fill_octets_from_the_low_end() {
    both_ways(PACKED, "e8329bfd4697d9ec37", "hellohello");
    both_ways(PACKED, "9b32", "€");
    both_ways(PACKED, "2000", " @");
}

#[test]
fn seven_spare_bits_are_no_character() {
    both_ways(PACKED, "31d98c56b3dd1a", "1234567");
    assert_eq!(decode(PACKED, &hex("31d98c56b3dd00")).unwrap(), "1234567");
    both_ways(PACKED, "31d98c56b3dd70", "12345678");
    both_ways(PACKED, "31d98c56b3dd000d", "1234567@\r");
    assert_eq!(encode(PACKED, "1234567@"), Some(hex("31d98c56b3dd000d")));
}

#[test]
fn an_escape_without_a_meaning_keeps_the_usual_character() {
    assert_eq!(seven_bit::decode(&[0x1b, 0x41, 0x1b, 0x3c, 0x1b]), "A[ ");
}

#[test]
fn fill_bits_follow_a_header() {
    let coding = Coding::BehindHeader(&["scheme", "length"]);
    let behind = |length| coding.resolve(|name| Some(if name == "length" { length } else { SEVEN_BIT }));
    both_ways(behind(5), "9069", "Hi");
    both_ways(behind(6), "c834", "Hi");
    assert_eq!(decode(behind(0), &Bits::new()).unwrap(), "");
}

#[test]
fn codes_without_a_character_are_replaced() {
    assert_eq!(decode(Alphabet::Scheme(3), &hex("41a5")).unwrap(), "A\u{fffd}");
    assert_eq!(decode(Alphabet::Scheme(UTF_16), &hex("d83d0041")).unwrap(), "\u{fffd}A");
    assert_eq!(decode(Alphabet::Scheme(28), &hex("41")), None);
    assert_eq!(encode(Alphabet::Scheme(LATIN_1), "€"), None);
}

#[test]
fn a_character_may_be_split_between_parts() {
    let (wide, latin) = (Alphabet::Scheme(UTF_16), Alphabet::Scheme(LATIN_1));
    let parts = [
        (wide, &hex("d83d")),
        (wide, &hex("de92")),
        (latin, &hex("e9")),
        (PACKED, &hex("1b")),
        (Alphabet::SevenBit { fill: 1 }, &hex("ca")),
    ];
    assert_eq!(decode_joined(&parts).unwrap(), "🚒é€");
}
