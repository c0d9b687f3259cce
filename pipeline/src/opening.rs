//! Opens the inputs of a timeline, and tunes an uplink's receiver from its downlink's.

use std::path::Path;
use std::time::Instant;

use tetrascope_capture::{self as capture, Input, Note, SourceKind, Tuning};
use tetrascope_dissect::Direction;

use crate::error::{Result, unusable};
use crate::{Options, demo, stop};

pub(super) type Tell<'a> = &'a mut dyn FnMut(Note);

/// Tells of notes, and waits until stopped, or for a feed until the end of the duration. A receiver may be slow to start.
fn watch(paths: &[&Path], options: &Options, tell: Tell) -> impl FnMut(&[Note]) -> bool {
    let has_feed = paths.iter().any(|path| SourceKind::of(path) == Some(SourceKind::Feed));
    let (began, duration) = (Instant::now(), options.duration.filter(|_| has_feed));
    move |notes| {
        notes.iter().cloned().for_each(&mut *tell);
        !options.stop.is_stopped() && duration.is_none_or(|seconds| began.elapsed().as_secs_f64() < seconds)
    }
}

pub(super) fn open(path: &Path, options: &Options, link: Direction, tell: Tell) -> Result<Input> {
    let stdin = || stop::stdin(options.stop.clone()).map_err(unusable);
    Ok(match path.to_str() {
        Some("-") => Input::from_reader("standard input", stdin()?, &options.capture)?,
        _ if demo::is_demo(path) => demo::open(link)?,
        _ => Input::open_watched(path, &options.capture, &mut watch(&[path], options, tell))?,
    })
}

/// Opens a downlink and its uplink.
pub(super) fn open_pair(paths: [&Path; 2], options: &Options, tell: Tell) -> Result<[Input; 2]> {
    let (mut uplink, kinds) = (options.for_uplink(), paths.map(SourceKind::of));
    if kinds[1] == Some(SourceKind::Receiver) && uplink.capture.center_hz.is_none() {
        mirror(&options.capture, &mut uplink.capture, tell);
    }
    if kinds.contains(&None) {
        let first = open(paths[0], options, Direction::Downlink, tell)?;
        return Ok([first, open(paths[1], &uplink, Direction::Uplink, tell)?]);
    }
    Ok(Input::open_pair(paths, [&options.capture, &uplink.capture], &mut watch(&paths, options, tell))?)
}

/// Tunes `uplink` one usual duplex spacing below `downlink` (TS 100 392-15 table 2).
fn mirror(downlink: &capture::Options, uplink: &mut capture::Options, tell: Tell) {
    let spacing = |hz: u64| if hz < 800_000_000 { 10_000_000 } else { 45_000_000 };
    let below = |hz: u64| hz.saturating_sub(spacing(hz));
    uplink.center_hz = downlink.center_hz.map(below);
    let mirrored =
        |&channel: &Tuning| if let Tuning::Absolute(hz) = channel { Tuning::Absolute(below(hz)) } else { channel };
    uplink.channels = downlink.channels.iter().map(mirrored).collect();
    let absolute = |channel: &Tuning| if let Tuning::Absolute(hz) = *channel { Some(hz) } else { None };
    if let Some(hz) = downlink.center_hz.or(downlink.channels.iter().find_map(absolute)) {
        let megahertz = spacing(hz) / 1_000_000;
        tell(Note::Assumption(format!(
            "the uplink is taken to lie {megahertz} MHz lower; --uplink-center overrides it"
        )));
    }
}
