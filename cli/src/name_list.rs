//! `--names`: a CSV file of SSIs and their names, as people and spreadsheets save it.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use csv::{ReaderBuilder, StringRecord, Trim};
use tetrascope_dissect::Names;
use tetrascope_dissect::track::Address;

use crate::typed_file;

const MOST_MEBIBYTES: u64 = 16;
const LONGEST_LINE_BYTES: usize = 64 << 10;
/// The delimiter and the heading are sought in so many rows.
const TELLING_ROWS: usize = 1000;
const HIGHEST_SSI: u32 = 0xff_ffff;
const DELIMITERS: [u8; 4] = *b",;\t|";
const SSI_HEADINGS: [&str; 5] = ["ssi", "issi", "gssi", "rfsi", "id"];
const NAME_HEADINGS: [&str; 3] = ["name", "alias", "label"];

#[derive(clap::Args, Clone)]
pub(crate) struct NamesArg {
    /// Names for SSIs, or for TETRAPOL's 731-2-04-518 and og:2722: a CSV file with the columns ssi and name
    #[arg(long, value_name = "FILE.csv")]
    names: Option<PathBuf>,
}

impl NamesArg {
    pub(crate) fn path(&self) -> Option<&std::path::Path> {
        self.names.as_deref()
    }

    pub(crate) fn load(&self) -> Result<Names> {
        let Some(path) = &self.names else { return Ok(Names::default()) };
        let text = typed_file::read(path, "a CSV file of SSIs and names", MOST_MEBIBYTES)?;
        parse(&text).with_context(|| path.display().to_string())
    }
}

fn parse(text: &str) -> Result<Names> {
    if let Some(index) = text.lines().position(|line| line.len() > LONGEST_LINE_BYTES) {
        bail!("line {} is over 64 KiB; write one SSI and name a line", index + 1);
    }
    // The right delimiter is the one under which most rows have an SSI and something else.
    let top = |delimiter| rows(text, delimiter).take(TELLING_ROWS);
    let is_usable = |row: &StringRecord| row.len() > 1 && row.iter().any(|cell| address(cell).is_some());
    let delimiter = DELIMITERS.into_iter().rev().max_by_key(|&one| top(one).filter(is_usable).count()).unwrap_or(b',');
    let (all_rows, rows) = (rows(text, delimiter), top(delimiter).collect::<Vec<_>>());
    let heading = rows
        .iter()
        .enumerate()
        .find_map(|(index, row)| Some((index + 1, column(row, &SSI_HEADINGS)?, column(row, &NAME_HEADINGS)?)));
    // Without a known heading, titles and headings are the rows before the first that starts with a digit.
    let first_numbered =
        || rows.iter().position(|row| row[0].starts_with(|c: char| c.is_ascii_digit()) || address(&row[0]).is_some());
    let (first, ssi_column, name_column) = heading.unwrap_or_else(|| (first_numbered().unwrap_or(rows.len()), 0, 1));
    let (mut names, mut has_name) = (Names::default(), false);
    for row in all_rows.skip(first) {
        let line = row.position().map_or(0, csv::Position::line);
        let cell = row.get(ssi_column).unwrap_or_default();
        let Some(ssi) = address(cell) else {
            ensure!(
                !cell.to_ascii_lowercase().contains("e+"),
                "line {line}: {cell:?} is not an SSI, and may have lost digits; format the column as whole numbers"
            );
            bail!(
                "line {line}: {cell:?} is not an SSI; write a whole number from 0 to {HIGHEST_SSI}, an RFSI or og:GROUP"
            );
        };
        let Some(name) = row.get(name_column) else {
            bail!("line {line}: {ssi} has no name; put a comma between the SSI and its name");
        };
        has_name |= !name.is_empty();
        if let Some(earlier) = Some(name).filter(|name| !name.is_empty()).and_then(|name| insert(&mut names, ssi, name))
        {
            ensure!(earlier == name, "line {line}: {ssi} is named both {earlier:?} and {name:?}; keep one");
        }
    }
    ensure!(has_name, "holds no names; write one SSI and name a line, as in 5001,Fire North");
    Ok(names)
}

fn address(cell: &str) -> Option<Address> {
    ssi(cell).map(Address::Ssi).or_else(|| Address::of_tetrapol(cell)).or_else(|| cell.parse().ok().map(Address::Tsi))
}

/// Returns the name that the address had before.
fn insert(names: &mut Names, address: Address, name: &str) -> Option<String> {
    match address {
        Address::Ssi(ssi) => names.insert(ssi, name),
        Address::Tsi(tsi) => names.insert_tsi(tsi, name),
        Address::Rfsi(rfsi) => names.insert_rfsi(rfsi, name),
        Address::OperationalGroup(group) => names.insert_operational_group(group, name),
        _ => None,
    }
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All).delimiter(delimiter);
    // Text in memory, read flexibly, gives no errors.
    let rows = builder.from_reader(text.as_bytes()).into_records().flatten();
    rows.filter(|row| !row.as_slice().is_empty() && !is_comment(&row[0]))
}

/// A spreadsheet's failed formula starts like a comment, but its row was meant to count.
fn is_comment(first_cell: &str) -> bool {
    let is_formula_error = matches!(first_cell, "#N/A" | "#NV" | "#NAME?")
        || (first_cell.ends_with('!') && !first_cell.contains(|c: char| c.is_lowercase() || c == ' '));
    first_cell.starts_with('#') && !is_formula_error
}

fn column(row: &StringRecord, headings: &[&str]) -> Option<usize> {
    headings.iter().find_map(|heading| row.iter().position(|cell| cell.eq_ignore_ascii_case(heading)))
}

/// An SSI, also as spreadsheets format numbers: in groups of three digits, or with zero decimals.
fn ssi(cell: &str) -> Option<u32> {
    let mut groups: Vec<&str> =
        cell.trim_start_matches('\'').split([',', '.', '\'', ' ', '\u{a0}', '\u{202f}']).collect();
    groups.pop_if(|decimals| matches!(*decimals, "0" | "00") && cell.contains([',', '.']));
    let (first, rest) = groups.split_first()?;
    let is_grouped = rest.is_empty() || (first.len() <= 3 && rest.iter().all(|group| group.len() == 3));
    groups.concat().parse().ok().filter(|&ssi| is_grouped && ssi <= HIGHEST_SSI)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_give_the_same_names_however_they_are_laid_out() {
        for text in [
            "5001,\"Fire, North\"\n1001001,Zoë",
            "Fleet 2026\n\nName;Unit;SSI\nFire, North;1;5001\n;;\nZoë;2;1.001.001\n",
            "sep=\t\nKennung\tRufname\n5001.0\tFire, North\n# spare\n 1 001 001 \t Zoë \n7\t\n",
        ] {
            let names = parse(text).unwrap();
            assert_eq!(
                [5001, 1001001, 7].map(|ssi| names.ssi(ssi)),
                [Some("Fire, North"), Some("Zoë"), None],
                "{text}"
            );
        }
    }

    #[test]
    fn a_doubtful_row_is_refused_with_its_line() {
        for (text, message) in [
            ("1,a\n1.00E+06,b", "line 2: \"1.00E+06\" is not an SSI"),
            ("16777216,a", "line 1: \"16777216\" is not an SSI"),
            ("1,a\n1,b", "line 2: 1 is named both \"a\" and \"b\""),
            ("1,a\n2", "line 2: 2 has no name"),
            ("ssi,name\n", "holds no names"),
        ] {
            let error = parse(text).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
