//! What a radio tells of its equipment (clauses A.5.1 and A.5.6).

use super::keys::KSG_NUMBER;
use super::{OTHER_NETWORK_OR_PROPRIETARY, flag};
use crate::Kind;
use crate::language::*;
use crate::protocols::tetra::mm::elements::{ADDRESS_EXTENSION, PROPRIETARY_ONLY, SSI};
use crate::protocols::tetra::mm::pdu_type;
use crate::types::tree::Stored;

const TEI_CLAUSE: &str = "EN 300 392-1 7.5.2";
const TEI_PARTS: &[&str] = &["type_approval_code", "final_assembly_code", "electronic_serial_number", "spare"];
const TEI_DIGITS: Formula = Formula { kind: Kind::Text, compute: tei_digits };

fn tei_digits(parts: &[u64]) -> Option<Stored> {
    let [approval, assembly, serial, spare] = parts else { return None };
    Some(Stored::text(format!("{approval:06X}{assembly:02X}{serial:06X}{spare:X}")))
}

pub(super) const TEI: Row = composite(
    "tei",
    TEI_CLAUSE,
    &[
        number("type_approval_code", 24, TEI_CLAUSE),
        number("final_assembly_code", 8, TEI_CLAUSE).about("the maker and the place of final assembly"),
        number("electronic_serial_number", 24, TEI_CLAUSE),
        number("spare", 4, TEI_CLAUSE),
        derived("digits", Derivation::Computed { of: TEI_PARTS, formula: &TEI_DIGITS }, TEI_CLAUSE)
            .about("the 15 hexadecimal digits, as printed on the equipment")
            .brief("TEI {}"),
    ],
)
.about("TETRA equipment identity");

pub(in crate::protocols::tetra::mm) const U_TEI_PROVIDE: Table =
    uplink("U-TEI-PROVIDE", annex!("A.5.1"), &[pdu_type(9), TEI, SSI, OTHER_NETWORK_OR_PROPRIETARY]);

const CLAUSE: &str = annex!("A.5.6");

/// ISO 8859-1, which includes the ASCII that the table asks for.
const EIGHT_BIT_TEXT: Coding = Coding::Scheme(1);

/// A flag and, if it is set, a length in octets and so much text.
macro_rules! optional_text {
    ($name:literal, $brief:literal) => {
        include(&[
            flag(concat!($name, "_present"), CLAUSE),
            when(
                concat!($name, "_present"),
                &[1],
                &[
                    number(concat!($name, "_length"), 8, CLAUSE),
                    text($name, octets_by(concat!($name, "_length")), EIGHT_BIT_TEXT, CLAUSE).brief($brief),
                ],
            ),
        ])
    };
}

const ALGORITHMS: &[Row] = &[
    number("number_of_ksgs_present", 4, annex!("A.8.53b")),
    repeat(Count::By("number_of_ksgs_present"), &KSG_NUMBER.renamed("ksg_number_list")),
];

pub(in crate::protocols::tetra::mm) const U_INFORMATION_PROVIDE: Table = uplink(
    "U-INFORMATION-PROVIDE",
    CLAUSE,
    &[
        pdu_type(6),
        fixed("information_provide_pdu_sub_type", 4, 0, CLAUSE),
        SSI,
        flag("address_extension_present", CLAUSE),
        when("address_extension_present", &[1], &[ADDRESS_EXTENSION]),
        flag("tei_present", CLAUSE),
        when("tei_present", &[1], &[TEI]),
        optional_text!("model_number_information", "model {}"),
        optional_text!("hw_version_information", "hardware {}"),
        optional_text!("sw_version_information", "software {}"),
        flag("ai_algorithm_information_present", annex!("A.8.2a")),
        when("ai_algorithm_information_present", &[1], ALGORITHMS),
        optional_text!("additional_information", "{}"),
        flag("further_information_follows", CLAUSE),
        flag("future_information_present", annex!("A.8.24a")),
        when("future_information_present", &[1], &[STOP]),
        PROPRIETARY_ONLY,
    ],
);
