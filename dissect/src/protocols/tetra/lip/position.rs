//! Where a radio is, and how it moves.

use super::{STANDARD, element, scaled, steps};
use crate::language::*;

const LONGITUDE_WIDTH: usize = 25;
const LATITUDE_WIDTH: usize = 24;

/// The codes of `width` bits cover `span` degrees.
const fn degrees(name: &'static str, of: &'static str, span: f64, width: usize) -> Row {
    derived(name, Derivation::Signed { of, factor: span / (1u32 << width) as f64 }, STANDARD)
}

pub(crate) const LATITUDE: Row =
    degrees("latitude", "latitude_code", 180.0, LATITUDE_WIDTH).about("degrees north").brief("lat {}");

pub(crate) const LONGITUDE: Row =
    degrees("longitude", "longitude_code", 360.0, LONGITUDE_WIDTH).about("degrees east").brief("lon {}");

pub(super) const POINT: Row = include(&[
    element("longitude_code", LONGITUDE_WIDTH).about("the longitude as on the air, in two's complement"),
    element("latitude_code", LATITUDE_WIDTH).about("the latitude as on the air, in two's complement"),
    LATITUDE,
    LONGITUDE,
]);

pub(super) const POSITION_ERROR: Row = element("position_error", 3).values(&[
    is(0, "under 2 m"),
    is(1, "under 20 m"),
    is(2, "under 200 m"),
    is(3, "under 2 km"),
    is(4, "under 20 km"),
    is(5, "up to 200 km"),
    is(6, "over 200 km"),
    is(7, "unknown"),
]);

/// A horizontal uncertainty or accuracy, with its bound in metres.
pub(super) const fn distance(name: &'static str, in_metres: &'static str) -> [Row; 2] {
    const BOUND: &[Segment] =
        &[Segment { low: 0, high: 62, curve: Curve::Geometric { factor: 2.0, base: 1.2, shift: 5, offset: -4.0 } }];
    [element(name, 6).some_values(const { &[is(63, "best effort")] }), scaled(in_metres, name, BOUND)]
}

/// A bearing clockwise from north.
const fn angle(name: &'static str, in_degrees: &'static str) -> [Row; 2] {
    [element(name, 8), scaled(in_degrees, name, const { &[steps(0, 255, 0.0, 360.0 / 256.0)] })]
}

const fn radius(name: &'static str, in_metres: &'static str) -> [Row; 2] {
    [element(name, 16), scaled(in_metres, name, const { &[steps(0, 0xffff, 0.0, 2.0)] })]
}

pub(super) const CIRCLE_RADIUS: Row =
    include(&distance("horizontal_position_uncertainty", "horizontal_position_uncertainty_metres"));

const ELLIPSE: &[Row] = &[
    include(&distance("half_major_axis", "half_major_axis_metres")),
    include(&distance("half_minor_axis", "half_minor_axis_metres")),
    include(&angle("angle", "angle_degrees")),
];

const ARC: &[Row] = &[
    include(&radius("inner_radius", "inner_radius_metres")),
    include(&radius("outer_radius", "outer_radius_metres")),
    include(&angle("start_angle", "start_angle_degrees")),
    include(&angle("stop_angle", "stop_angle_degrees")),
];

pub(super) const ALTITUDE_TYPE: Row =
    element("altitude_type", 1).values(&[is(0, "above the WGS 84 ellipsoid"), is(1, "user-defined reference")]);

const ALTITUDE: &[Row] = &[
    ALTITUDE_TYPE,
    element("altitude", 11).some_values(&[is(0, Labels::RESERVED), is(2047, "11525 m or higher")]),
    scaled(
        "altitude_metres",
        "altitude",
        &[linear(1, 1201, 1.0, -201.0), linear(1202, 1926, 2.0, -1402.0), linear(1927, 2047, 75.0, -142_000.0)],
    ),
];

pub(super) const ALTITUDE_BOUNDS: &[Label] = &[
    is(0, "under 1 m"),
    is(1, "under 2 m"),
    is(2, "under 5 m"),
    is(3, "under 15 m"),
    is(4, "under 50 m"),
    is(5, "under 150 m"),
    is(6, "under 300 m"),
    is(7, "best effort"),
];

const CONFIDENCE_LEVEL: Row = element("confidence_level", 3).values(&[
    is(0, "50 %"),
    is(1, "68 %"),
    is(2, "80 %"),
    is(3, "90 %"),
    is(4, "95 %"),
    is(5, "99 %"),
    is(6, "99.9 %"),
    is(7, "unknown"),
]);

pub(super) const LOCATION: &[Row] = &[
    element("location_shape", 4).values(&[
        is(0, "none"),
        is(1, "point"),
        is(2, "circle"),
        is(3, "ellipse"),
        is(4, "point with altitude"),
        is(5, "circle with altitude"),
        is(6, "ellipse with altitude"),
        is(7, "circle with altitude and its uncertainty"),
        is(8, "ellipse with altitude and its uncertainty"),
        is(9, "arc"),
        is(10, "point with position error"),
        is(15, "extension"),
    ]),
    provided("location_shape", Test::Between(11, 15), &[STOP]),
    unless("location_shape", &[0], &[POINT]),
    when("location_shape", &[2, 5, 7], &[CIRCLE_RADIUS]),
    when("location_shape", &[3, 6, 8], ELLIPSE),
    when("location_shape", &[4, 5, 6, 7, 8], ALTITUDE),
    when("location_shape", &[7, 8], &[element("altitude_uncertainty", 3).values(ALTITUDE_BOUNDS)]),
    when("location_shape", &[9], ARC),
    when("location_shape", &[3, 6, 8, 9], &[CONFIDENCE_LEVEL]),
    when("location_shape", &[10], &[POSITION_ERROR]),
];

pub(super) const UNKNOWN_SPEED: u64 = 127;

const fn speed(name: &'static str, in_kmh: &'static str) -> [Row; 2] {
    const KMH: &[Segment] = &[
        linear(0, 28, 1.0, 0.0),
        Segment { low: 29, high: 125, curve: Curve::Geometric { factor: 16.0, base: 1.038, shift: -13, offset: 0.0 } },
    ];
    const LIMITS: &[Label] = &[is(126, "over 1043 km/h"), is(UNKNOWN_SPEED, "unknown")];
    [element(name, 7).some_values(LIMITS), scaled(in_kmh, name, KMH)]
}

pub(super) const HORIZONTAL_VELOCITY: Row = include(&speed("horizontal_velocity", "horizontal_velocity_kmh"));

pub(super) const SPEED_BOUNDS: &[Label] = &[
    is(0, "under 1.5 km/h"),
    is(1, "under 3 km/h"),
    is(2, "under 6 km/h"),
    is(3, "under 12 km/h"),
    is(4, "under 24 km/h"),
    is(5, "under 48 km/h"),
    is(6, "under 96 km/h"),
    is(7, "unknown"),
];

pub(super) const DIRECTION_BOUNDS: &[Label] = &[
    is(0, "under 1.5 degrees"),
    is(1, "under 3 degrees"),
    is(2, "under 6 degrees"),
    is(3, "under 12 degrees"),
    is(4, "under 24 degrees"),
    is(5, "under 48 degrees"),
    is(6, "under 96 degrees"),
    is(7, "unknown"),
];

pub(super) const VELOCITY: &[Row] = &[
    element("velocity_type", 3).values(&[
        is(0, "none"),
        is(1, "horizontal"),
        is(2, "horizontal with uncertainty"),
        is(3, "horizontal and vertical"),
        is(4, "horizontal and vertical with uncertainty"),
        is(5, "horizontal and direction"),
        is(6, "horizontal and direction with uncertainty"),
        is(7, "horizontal, vertical and direction with uncertainty"),
    ]),
    unless("velocity_type", &[0], &[HORIZONTAL_VELOCITY]),
    when("velocity_type", &[2, 4, 6, 7], &[element("horizontal_velocity_uncertainty", 3).values(SPEED_BOUNDS)]),
    when(
        "velocity_type",
        &[3, 4, 7],
        &[
            element("vertical_velocity_sign", 1).values(&[is(0, "up"), is(1, "down")]),
            include(&speed("vertical_velocity", "vertical_velocity_kmh")),
        ],
    ),
    when("velocity_type", &[4, 7], &[element("vertical_velocity_uncertainty", 3).values(SPEED_BOUNDS)]),
    when("velocity_type", &[5, 6, 7], &angle("direction_of_travel_extended", "direction_of_travel_degrees")),
    when("velocity_type", &[6, 7], &[element("direction_of_travel_uncertainty", 3).values(DIRECTION_BOUNDS)]),
];
