//! The report: an HTML page with no script and nothing to fetch, and the positions as GeoJSON.

mod file;
mod findings;
mod geojson;
mod html;
mod map;
mod plot;
mod quality;
mod sections;
mod sequence_chart;
pub(crate) mod sound;
mod timeline;

use std::path::{Path, PathBuf};

use anyhow::Result;
use tetrascope_dissect::Names;
use tetrascope_pipeline::Ending;

use file::Framed;
pub(crate) use findings::Findings;
pub(crate) use geojson::GeoJson;
use html::Html;

const HEAD: &str = concat!(
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n",
    "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; media-src data:\">\n",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
    "<title>tetrascope report</title>\n<style>\n",
    include_str!("style.css"),
    "</style>\n",
);
const FOOT: &str = concat!("<footer>Made by tetrascope ", env!("CARGO_PKG_VERSION"), "</footer>\n</html>\n");

/// A page with an article for each input.
pub(crate) struct Page {
    file: Framed,
    articles: usize,
}

impl Page {
    pub(crate) fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        Ok(Self { file: Framed::new(path, inputs, "a report", [HEAD, FOOT])?, articles: 0 })
    }

    pub(crate) fn begin(&mut self) -> Result<()> {
        self.file.write(b"")
    }

    pub(crate) fn add(&mut self, mut findings: Findings, ending: &Ending, names: &Names) -> Result<()> {
        self.articles += 1;
        findings.sort();
        let mut html = Html::new(self.articles);
        sections::write(&findings, ending, names, &mut html);
        self.file.write(html.as_bytes())
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.file.finish()
    }
}
