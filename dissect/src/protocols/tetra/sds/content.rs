//! What each application puts behind the protocol identifier, or behind the SDS-TL header (clause 29.5).

use super::*;
use crate::protocols::tetra::lip;
use crate::protocols::text::LATIN_1;

pub(super) const CONTENT: &[Row] = &[
    include(&applications("protocol_identifier")),
    when("protocol_identifier", &[SIMPLE_CONCATENATED, CONCATENATED], CONCATENATION_PART),
];

/// The content of every protocol but concatenation, chosen by the identifier in the field `on`.
pub(super) const fn applications(on: &'static str) -> [Row; 8] {
    [
        when(on, &[TEXT, IMMEDIATE_TEXT], const { &[include(TEXT_HEAD), PLAIN_TEXT] }),
        when(on, &[LIP], const { &[carries(&lip::LIP, REST)] }),
        when(on, &[SIMPLE_TEXT, SIMPLE_IMMEDIATE_TEXT], const { &[reserved(1), TEXT_CODING_SCHEME, PLAIN_TEXT] }),
        when(on, &[WITH_HEADER], TEXT_WITH_HEADER),
        when(on, &[SIMPLE_LOCATION, LOCATION], LOCATION_SYSTEM),
        when(on, &[SIMPLE_AGNSS, AGNSS], ASSISTED_GNSS),
        when(on, &[SIMPLE_ENCRYPTED, ENCRYPTED], &[ENCRYPTED_DATA]),
        unless(on, WITH_LAYOUT, &[USER_DATA]),
    ]
}

const WITH_LAYOUT: &[u64] = &[
    TEXT,
    IMMEDIATE_TEXT,
    LIP,
    SIMPLE_TEXT,
    SIMPLE_IMMEDIATE_TEXT,
    WITH_HEADER,
    SIMPLE_LOCATION,
    LOCATION,
    SIMPLE_AGNSS,
    AGNSS,
    SIMPLE_ENCRYPTED,
    ENCRYPTED,
    SIMPLE_CONCATENATED,
    CONCATENATED,
];

pub(super) const USER_DATA: Row =
    if_bits_left(1, &[bits("user_data", REST, "29.4.3.13").about("data whose layout the application defines")]);

const ENCRYPTED_DATA: Row = bits("encrypted_data", REST, "29.4.3.9").about("an end-to-end encrypted message");

/// How a text's characters are coded.
pub(crate) const TEXT_CODING_SCHEME: Row = number("text_coding_scheme", 7, "29.5.4.1").values(&[
    is(0, "7-bit"),
    is(1, "ISO 8859-1"),
    is(2, "ISO 8859-2"),
    is(3, "ISO 8859-3"),
    is(4, "ISO 8859-4"),
    is(5, "ISO 8859-5"),
    is(6, "ISO 8859-6"),
    is(7, "ISO 8859-7"),
    is(8, "ISO 8859-8"),
    is(9, "ISO 8859-9"),
    is(10, "ISO 8859-10"),
    is(11, "ISO 8859-13"),
    is(12, "ISO 8859-14"),
    is(13, "ISO 8859-15"),
    is(14, "code page 437"),
    is(15, "code page 737"),
    is(16, "code page 850"),
    is(17, "code page 852"),
    is(18, "code page 855"),
    is(19, "code page 857"),
    is(20, "code page 860"),
    is(21, "code page 861"),
    is(22, "code page 863"),
    is(23, "code page 865"),
    is(24, "code page 866"),
    is(25, "code page 869"),
    is(26, "UTF-16BE"),
    is(27, "VISCII"),
    span(32, 126, "defined by the application"),
]);

const fn message_text(coding: Coding) -> Row {
    text("text", REST, coding, "29.5.4").about("the text of the message").brief("{}")
}

pub(super) const PLAIN_TEXT: Row = message_text(Coding::By("text_coding_scheme"));

const TEXT_HEAD: &[Row] = &[
    number("time_stamp_used", 1, "29.5.4.5").values(&[is(0, "absent"), is(1, "present")]),
    TEXT_CODING_SCHEME,
    when("time_stamp_used", &[1], &[TIME_STAMP]),
];

const TIME_STAMP: Row = composite(
    "time_stamp",
    "29.5.4.4",
    &[
        number("timeframe_type", 2, "29.5.4.4").values(&[
            is(0, "undefined"),
            is(1, "UTC"),
            is(2, "local time"),
            is(3, "local daylight saving time"),
        ]),
        reserved(2),
        number("month", 4, "29.5.4.4"),
        number("day", 5, "29.5.4.4"),
        number("hour", 5, "29.5.4.4"),
        number("minute", 6, "29.5.4.4"),
    ],
)
.about("when the message was made");

pub(super) const BEHIND_HEADER: Coding = Coding::BehindHeader(&["text_coding_scheme", "user_data_header_length"]);

const TEXT_WITH_HEADER: &[Row] = &[
    include(TEXT_HEAD),
    number("user_data_header_length", 8, "29.5.9.3").about("in octets"),
    within(octets_by("user_data_header_length"), &[repeat(Count::WhileBitsLeft(16), &HEADER_ELEMENT)]),
    if_bits_left(1, &[message_text(BEHIND_HEADER)]),
];

const SHORT_REFERENCE: u64 = 0;
const LONG_REFERENCE: u64 = 8;

const HEADER_ELEMENT: Row = composite(
    "user_data_header",
    "29.5.9.4.1",
    &[
        // The other identifiers are those of GSM, which annex N lets applications use.
        number("udh_information_element_id", 8, "29.5.9.4.1").some_values(&[
            is(SHORT_REFERENCE, "concatenation, 8-bit reference"),
            is(LONG_REFERENCE, "concatenation, 16-bit reference"),
        ]),
        number("udh_information_element_length", 8, "29.5.9.4.1").about("in octets"),
        within(
            octets_by("udh_information_element_length"),
            &[
                when("udh_information_element_id", &[SHORT_REFERENCE], &text_segment(8)),
                when("udh_information_element_id", &[LONG_REFERENCE], &text_segment(16)),
                unless(
                    "udh_information_element_id",
                    &[SHORT_REFERENCE, LONG_REFERENCE],
                    &[bits("udh_information_element_data", REST, "29.5.9.4.1")],
                ),
            ],
        ),
    ],
);

const fn text_segment(reference_width: usize) -> [Row; 3] {
    [
        number("message_reference_number", reference_width, "29.5.11.7").about("the same in all parts of a message"),
        number("maximum_number_of_messages", 8, "29.5.11.8").about("the number of parts").brief("{} parts"),
        number("sequence_number_of_current_message", 8, "29.5.11.9").brief("part {}"),
    ]
}

pub(super) const PAYLOAD_PROTOCOL_IDENTIFIER: Row = PROTOCOL_IDENTIFIER
    .renamed("payload_protocol_identifier")
    .about("the application of the message that the parts make together");

const CONCATENATION_PART: &[Row] = &[
    composite(
        "concatenation_control",
        "29.5.14.11.1",
        &[
            number("concatenation_control_pdu_type", 3, "29.5.14.11.2").values(&[is(0, "transfer")]),
            unless("concatenation_control_pdu_type", &[0], &[STOP]),
            number("concatenation_reference_type", 1, "29.5.14.11.1").values(&[is(0, "4 bits"), is(1, "12 bits")]),
            when(
                "concatenation_reference_type",
                &[1],
                &[number("concatenation_reference_extension", 8, "29.5.14.11.1").about("the reference's high bits")],
            ),
            number("short_concatenation_reference", 4, "29.5.14.11.1"),
            number("number_of_concatenation_parts", 8, "29.5.14.11.1").brief("{} parts"),
            number("sequence_number_of_current_concatenation_part", 8, "29.5.14.11.1").brief("part {}"),
        ],
    ),
    when("sequence_number_of_current_concatenation_part", &[1], &[PAYLOAD_PROTOCOL_IDENTIFIER]),
    bits("part_data", REST, "29.5.14.12").about("this part's share of a concatenated message"),
];

const LOCATION_SYSTEM: &[Row] = &[
    number("location_system_coding_scheme", 8, "29.5.7").values(&[
        is(0, "NMEA 0183"),
        is(1, "RTCM SC-104"),
        span(128, 254, "defined by the application"),
    ]),
    when(
        "location_system_coding_scheme",
        &[0],
        &[text("nmea_sentence", REST, Coding::Scheme(LATIN_1), "29.5.7").about("one or more NMEA 0183 sentences")],
    ),
    unless("location_system_coding_scheme", &[0], &[bits("location_system_data", REST, "29.5.5.3")]),
];

const ASSISTED_GNSS: &[Row] = &[
    number("agnss_constellation", 4, "29.5.16.5")
        .values(&[
            is(0, "GPS"),
            is(1, "Galileo"),
            is(2, "GLONASS"),
            is(3, "BeiDou"),
            is(4, "WAAS"),
            is(5, "EGNOS"),
            is(6, "MSAS"),
            is(7, "IRNSS"),
            is(8, "QZSS"),
        ])
        .brief("{}"),
    number("agnss_coding_scheme", 4, "29.5.16.6").values(&[is(0, "net assist protocol 2")]),
    bits("agnss_data", REST, "29.5.15.4"),
];
