//! `report`: one self-contained HTML page, and the positions as GeoJSON.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use tetrascope_dissect::track::Record;
use tetrascope_pipeline::Event;

use crate::input::{InputArgs, Wanted};
use crate::name_list::NamesArg;
use crate::output::target;
use crate::report::{Findings, GeoJson, Page, sound};
use crate::run;
use crate::status::Status;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE.html", required_unless_present = "geojson")]
    output: Option<PathBuf>,
    /// Write every position as GeoJSON, or - for standard output
    #[arg(long, value_name = "FILE.geojson")]
    geojson: Option<PathBuf>,
    /// Put each clear call's sound into the page, up to 15 minutes in all; needs `tetrascope codec install`
    #[arg(long, requires = "output")]
    sound: bool,
    #[command(flatten)]
    names: NamesArg,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let is_shared = args.output.as_ref().zip(args.geojson.as_ref()).is_some_and(|(a, b)| target::is_same_place(a, b));
    ensure!(!is_shared, "the page and the GeoJSON would overwrite each other; give each its own file");
    let (names, inputs) = (args.names.load()?, args.input.paths());
    let mut page = args.output.as_deref().map(|path| Page::new(path, &inputs)).transpose()?;
    let mut geojson = args.geojson.as_deref().map(|path| GeoJson::new(path, &inputs)).transpose()?;
    let mut room_for_sound = sound::MOST_SAMPLES;
    let status =
        run::each(&args.input, Wanted { traffic: page.is_some(), sound: args.sound, ..Wanted::default() }, |run| {
            let mut findings = Findings::new(run.description());
            findings.sounds.room = room_for_sound;
            page.as_mut().map(Page::begin).transpose()?;
            geojson.as_mut().map(GeoJson::begin).transpose()?;
            let ending = run.observe(|event| {
                findings.sounds.take(&event);
                let Event::Dissected { block, pdus, records, .. } = event else { return Ok(()) };
                findings.add(block, pdus, records, &names);
                records.iter().try_for_each(|record| match (record, &mut geojson) {
                    (Record::Position(position), Some(geojson)) => geojson.add(position, &names),
                    _ => Ok(()),
                })
            })?;
            room_for_sound = findings.sounds.room;
            page.as_mut().map(|page| page.add(findings, &ending, &names)).transpose()?;
            Ok(run::conclude(&ending, true))
        });
    // One that fails must not leave the other unfinished.
    let (page, geojson) = (page.map(Page::finish).transpose(), geojson.map(GeoJson::finish).transpose());
    geojson.and(page).and(status)
}
