//! The 7-bit alphabet of GSM and its packing (clauses 29.5.4.2 and 29.5.4.3).

pub(super) const SEPTET: usize = 7;
const SEPTET_MASK: u8 = 0x7f;
const ESCAPE: u8 = 0x1b;
const CARRIAGE_RETURN: u8 = 0x0d;

/// Table 29.39, a column to a line. An escape that leads nowhere shows as a space.
#[rustfmt::skip]
const ALPHABET: [char; 128] = [
    '@', '£', '$', '¥', 'è', 'é', 'ù', 'ì', 'ò', 'Ç', '\n', 'Ø', 'ø', '\r', 'Å', 'å',
    'Δ', '_', 'Φ', 'Γ', 'Λ', 'Ω', 'Π', 'Ψ', 'Σ', 'Θ', 'Ξ', ' ', 'Æ', 'æ', 'ß', 'É',
    ' ', '!', '"', '#', '¤', '%', '&', '\'', '(', ')', '*', '+', ',', '-', '.', '/',
    '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', ':', ';', '<', '=', '>', '?',
    '¡', 'A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J', 'K', 'L', 'M', 'N', 'O',
    'P', 'Q', 'R', 'S', 'T', 'U', 'V', 'W', 'X', 'Y', 'Z', 'Ä', 'Ö', 'Ñ', 'Ü', '§',
    '¿', 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i', 'j', 'k', 'l', 'm', 'n', 'o',
    'p', 'q', 'r', 's', 't', 'u', 'v', 'w', 'x', 'y', 'z', 'ä', 'ö', 'ñ', 'ü', 'à',
];

/// What a code means behind an escape. Any other code keeps its usual meaning.
const EXTENSION: [(u8, char); 10] = [
    (0x0a, '\u{c}'),
    (0x14, '^'),
    (0x28, '{'),
    (0x29, '}'),
    (0x2f, '\\'),
    (0x3c, '['),
    (0x3d, '~'),
    (0x3e, ']'),
    (0x40, '|'),
    (0x65, '€'),
];

/// The bits that bring a header of so many octets up to a whole number of septets.
pub(super) fn fill_behind(header_octets: u64) -> usize {
    let bits = (header_octets % SEPTET as u64) as usize * 8;
    bits.next_multiple_of(SEPTET) - bits
}

/// Whether `septet` is taken for padding when it fills the last seven bits (table 29.33 and its note).
fn is_padding(septet: u8) -> bool {
    matches!(septet, 0 | CARRIAGE_RETURN)
}

/// The septets in `octets`, which fill from the least significant bit.
pub(super) fn unpack(octets: &[u8], fill: usize) -> Vec<u8> {
    let width = (octets.len() * 8).saturating_sub(fill);
    let septet_at = |start: usize| {
        let pair = [octets[start / 8], octets.get(start / 8 + 1).copied().unwrap_or(0)];
        (u16::from_le_bytes(pair) >> (start % 8)) as u8 & SEPTET_MASK
    };
    let mut septets: Vec<_> = (0..width / SEPTET).map(|index| septet_at(fill + index * SEPTET)).collect();
    septets.pop_if(|&mut last| width.is_multiple_of(SEPTET) && is_padding(last));
    septets
}

pub(super) fn pack(septets: &[u8], fill: usize) -> Vec<u8> {
    let Some(&last) = septets.last() else { return Vec::new() };
    // A carriage return fills seven spare bits, and follows a last character that would be taken for padding.
    let used = (fill + septets.len() * SEPTET) % 8;
    let padding = (used == 1 || (used == 0 && is_padding(last))).then_some(CARRIAGE_RETURN);
    let (mut octets, mut pending, mut width) = (Vec::new(), 0u16, fill);
    for septet in septets.iter().copied().chain(padding) {
        (pending, width) = (pending | u16::from(septet) << width, width + SEPTET);
        if width >= 8 {
            octets.push(pending as u8);
            (pending, width) = (pending >> 8, width - 8);
        }
    }
    octets.extend((width > 0).then_some(pending as u8));
    octets
}

pub(super) fn decode(septets: &[u8]) -> String {
    let usual = |code: u8| ALPHABET[usize::from(code & SEPTET_MASK)];
    let extended = |code: u8| EXTENSION.iter().find(|known| known.0 == code).map_or(usual(code), |known| known.1);
    let mut codes = septets.iter().copied();
    let characters = std::iter::from_fn(|| match codes.next()? {
        ESCAPE => Some(extended(codes.next().unwrap_or(ESCAPE))),
        code => Some(usual(code)),
    });
    super::gather(characters, septets.len())
}

pub(super) fn encode(text: &str) -> Option<Vec<u8>> {
    let mut septets = Vec::new();
    for character in text.chars() {
        // From the end, so that a space is not written as the escape.
        match ALPHABET.iter().rposition(|&known| known == character) {
            Some(code) => septets.push(code as u8),
            None => septets.extend([ESCAPE, EXTENSION.iter().find(|known| known.1 == character)?.0]),
        }
    }
    Some(septets)
}
