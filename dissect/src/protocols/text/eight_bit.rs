//! The 8-bit alphabets of table 29.29, each as a table of 256 characters that is built on first use.

use std::char::REPLACEMENT_CHARACTER;
use std::sync::OnceLock;

use encoding_rs::Encoding;
use yore::{CodePage, code_pages};

type Characters = [char; 256];

enum Source {
    Latin1,
    /// A part of ISO/IEC 8859. Only its upper 96 characters are taken, so a Windows superset serves as well.
    Iso(&'static Encoding),
    Pc(&'static dyn CodePage),
    Viscii,
}

const SCHEMES: usize = 28;
const FIRST_ISO_LETTER: u8 = 0xa0;

/// RFC 1456: six letters stand in the place of control characters.
const VISCII_LOWER: [(u8, char); 6] = [(2, 'Ẳ'), (5, 'Ẵ'), (6, 'Ẫ'), (20, 'Ỷ'), (25, 'Ỹ'), (30, 'Ỵ')];
const VISCII_UPPER: &str = "ẠẮẰẶẤẦẨẬẼẸẾỀỂỄỆỐỒỔỖỘỢỚỜỞỊỎỌỈỦŨỤỲÕắằặấầẩậẽẹếềểễệốồổỗỠƠộờởịỰỨỪỬơớƯ\
                            ÀÁÂÃẢĂẳẵÈÉÊẺÌÍĨỳĐứÒÓÔạỷừửÙÚỹỵÝỡưàáâãảăữẫèéêẻìíĩỉđựòóôõỏọụùúũủýợỮ";

impl Source {
    fn of(scheme: u64) -> Option<Self> {
        Some(match scheme {
            1 => Self::Latin1,
            2 => Self::Iso(encoding_rs::ISO_8859_2),
            3 => Self::Iso(encoding_rs::ISO_8859_3),
            4 => Self::Iso(encoding_rs::ISO_8859_4),
            5 => Self::Iso(encoding_rs::ISO_8859_5),
            6 => Self::Iso(encoding_rs::ISO_8859_6),
            7 => Self::Iso(encoding_rs::ISO_8859_7),
            8 => Self::Iso(encoding_rs::ISO_8859_8),
            9 => Self::Iso(encoding_rs::WINDOWS_1254),
            10 => Self::Iso(encoding_rs::ISO_8859_10),
            11 => Self::Iso(encoding_rs::ISO_8859_13),
            12 => Self::Iso(encoding_rs::ISO_8859_14),
            13 => Self::Iso(encoding_rs::ISO_8859_15),
            14 => Self::Pc(&code_pages::CP437),
            15 => Self::Pc(&code_pages::CP737),
            16 => Self::Pc(&code_pages::CP850),
            17 => Self::Pc(&code_pages::CP852),
            18 => Self::Pc(&code_pages::CP855),
            19 => Self::Pc(&code_pages::CP857),
            20 => Self::Pc(&code_pages::CP860),
            21 => Self::Pc(&code_pages::CP861),
            22 => Self::Pc(&code_pages::CP863),
            23 => Self::Pc(&code_pages::CP865),
            24 => Self::Pc(&code_pages::CP866),
            25 => Self::Pc(&code_pages::CP869),
            27 => Self::Viscii,
            _ => return None,
        })
    }

    fn character(&self, code: u8) -> Option<char> {
        match self {
            Self::Iso(encoding) if code >= FIRST_ISO_LETTER => {
                encoding.decode_without_bom_handling(&[code]).0.chars().next()
            }
            Self::Latin1 | Self::Iso(_) => Some(code.into()),
            Self::Pc(page) => page.decode_lossy(&[code]).chars().next(),
            Self::Viscii if code.is_ascii() => {
                Some(VISCII_LOWER.iter().find(|letter| letter.0 == code).map_or(code.into(), |letter| letter.1))
            }
            Self::Viscii => VISCII_UPPER.chars().nth(usize::from(code & 0x7f)),
        }
    }
}

fn characters(scheme: u64) -> Option<&'static Characters> {
    static TABLES: [OnceLock<Characters>; SCHEMES] = [const { OnceLock::new() }; SCHEMES];
    let source = Source::of(scheme)?;
    let build = || std::array::from_fn(|code| source.character(code as u8).unwrap_or(REPLACEMENT_CHARACTER));
    Some(TABLES.get(scheme as usize)?.get_or_init(build))
}

pub(super) fn decode(scheme: u64, codes: &[u8]) -> Option<String> {
    if scheme == super::LATIN_1 {
        // Nearly every message: this copies runs of ASCII whole.
        return Some(encoding_rs::mem::decode_latin1(codes).into_owned());
    }
    let characters = characters(scheme)?;
    Some(super::gather(codes.iter().map(|&code| characters[usize::from(code)]), 2 * codes.len()))
}

pub(super) fn encode(scheme: u64, text: &str) -> Option<Vec<u8>> {
    let characters = characters(scheme)?;
    text.chars().map(|wanted| characters.iter().position(|&known| known == wanted).map(|code| code as u8)).collect()
}
