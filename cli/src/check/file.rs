//! The file of expectations. This is a stored format: add keys, and never change what one means.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::Deserialize;
use tetrascope_capture::{parse_duration, parse_toml};
use tetrascope_dissect::track::Figures;
use tetrascope_dissect::{FieldPath, Names};
use toml::{Spanned, Value};

use super::count::{Bounds, Count};
use super::limit::{Limit, Scale};
use super::sequence::{Demand, Sequence, Within};
use super::step::Step;
use super::{Expectation, Rule, one_line};
use crate::typed_file;

const MOST_MEBIBYTES: u64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    expect: Vec<Spanned<Entry>>,
}

/// Reading a rule takes its keys out, so any that is left does not belong to it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: Option<String>,
    #[serde(rename = "match")]
    matching: Option<Step>,
    sequence: Option<Vec<Step>>,
    figure: Option<String>,
    never_in_clear: Option<Step>,
    count: Option<Value>,
    same: Option<Value>,
    within: Option<Value>,
    statistic: Option<String>,
    min: Option<Value>,
    max: Option<Value>,
    optional: Option<bool>,
}

pub(crate) fn read(path: &Path, names: &Names) -> Result<Vec<Expectation>> {
    let text = typed_file::read(path, "a file of expectations", MOST_MEBIBYTES)?;
    parse(&text, names).with_context(|| path.display().to_string())
}

fn parse(text: &str, names: &Names) -> Result<Vec<Expectation>> {
    let File { expect } = parse_toml(text)?;
    ensure!(!expect.is_empty(), "holds no expectation; start each with [[expect]]");
    let line_ends: Vec<_> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let expectation = |entry: Spanned<Entry>| {
        let line = format!("line {}", line_ends.partition_point(|&end| end < entry.span().start) + 1);
        let mut entry = entry.into_inner();
        let name = one_line(entry.name.as_ref().unwrap_or(&line));
        Ok(Expectation { name, rule: entry.take_rule(names).context(line)? })
    };
    expect.into_iter().map(expectation).collect()
}

impl Entry {
    fn take_rule(&mut self, names: &Names) -> Result<Rule> {
        let mut steps = self.matching.iter().chain(self.sequence.iter().flatten()).chain(&self.never_in_clear);
        steps.try_for_each(|step| step.check_names(names))?;
        let (kind, rule) =
            match (self.matching.take(), self.sequence.take(), self.figure.take(), self.never_in_clear.take()) {
                (Some(step), None, None, None) => (
                    "match",
                    Rule::Count(Count { step, bounds: self.take_bounds()?.unwrap_or(Bounds::SOME), in_clear: false }),
                ),
                (None, Some(steps), None, None) => ("sequence", Rule::Sequence(self.take_sequence(steps)?)),
                (None, None, Some(figure), None) => ("figure", Rule::Limit(self.take_limit(&figure)?)),
                (None, None, None, Some(step)) => {
                    ("never_in_clear", Rule::Count(Count { step, bounds: Bounds::NONE, in_clear: true }))
                }
                _ => bail!("give this expectation exactly one of `match`, `sequence`, `figure` and `never_in_clear`"),
            };
        let left = [
            ("count", self.count.is_some()),
            ("same", self.same.is_some()),
            ("within", self.within.is_some()),
            ("statistic", self.statistic.is_some()),
            ("min", self.min.is_some()),
            ("max", self.max.is_some()),
            ("optional", self.optional.is_some()),
        ];
        match left.iter().find(|(_, is_left)| *is_left) {
            Some((key @ ("min" | "max"), _)) => bail!("`{key}` has no meaning here; write count = {{ {key} = 3 }}"),
            Some((key, _)) => bail!("`{key}` has no meaning for this `{kind}`; remove it"),
            None => Ok(rule),
        }
    }

    fn take_bounds(&mut self) -> Result<Option<Bounds>> {
        let Some(count) = self.count.take() else { return Ok(None) };
        let whole = |value: &Value| u64::try_from(value.as_integer()?).ok();
        let bounds = match &count {
            Value::Table(table) if !table.is_empty() && table.keys().all(|key| key == "min" || key == "max") => {
                table.get("min").map_or(Some(0), whole).zip(table.get("max").map_or(Some(u64::MAX), whole))
            }
            exact => whole(exact).map(|count| (count, count)),
        };
        let (min, max) =
            bounds.context("`count` cannot be read; write it like 0, { min = 3 } or { min = 1, max = 5 }")?;
        ensure!(min <= max, "`min` is above `max`; exchange them");
        Ok(Some(Bounds { min, max }))
    }

    fn take_sequence(&mut self, steps: Vec<Step>) -> Result<Sequence> {
        ensure!(steps.len() >= 2, "a sequence needs two steps or more; for one filter use `match`");
        let same = match self.same.take() {
            Some(Value::Array(entries)) => entries,
            one => Vec::from_iter(one),
        };
        let same = same.iter().map(|entry| fields_per_step(entry, steps.len())).collect::<Result<_>>()?;
        let within = match self.within.take() {
            None => Within::Whole(f64::INFINITY),
            Some(Value::Array(gaps)) => {
                let wanted = steps.len() - 1;
                ensure!(gaps.len() == wanted, "give `within` one time, or a list of {wanted}: one for each gap");
                Within::Gaps(gaps.iter().map(|gap| quantity(gap, Scale::Time)).collect::<Result<_>>()?)
            }
            Some(whole) => Within::Whole(quantity(&whole, Scale::Time)?),
        };
        let demand = match self.take_bounds()? {
            Some(bounds) => Demand::Completed(bounds),
            None => Demand::Every { optional: self.optional.take().unwrap_or(false) },
        };
        Ok(Sequence { steps, same, within, demand })
    }

    fn take_limit(&mut self, name: &str) -> Result<Limit> {
        let figure = Figures::ALL.iter().find(|figure| figure.name == name).with_context(|| {
            let known: Vec<_> = Figures::ALL.iter().map(|figure| figure.name).collect();
            format!("there is no figure {name:?}; use one of {}", known.join(", "))
        })?;
        let known = figure.unit.statistics();
        let statistic = self.statistic.take().map(|wanted| {
            let found = known.iter().copied().find(|&one| one == wanted);
            found.with_context(|| format!("{name} has no statistic {wanted:?}; use one of {}", known.join(", ")))
        });
        let statistic = statistic.transpose()?;
        let read = |bound: Option<Value>| bound.map(|bound| quantity(&bound, Scale::of(figure, statistic))).transpose();
        let (min, max) = (read(self.min.take())?, read(self.max.take())?);
        ensure!(min.is_some() || max.is_some(), "a figure needs a limit; add `min` or `max`");
        ensure!(min.zip(max).is_none_or(|(min, max)| min <= max), "`min` is above `max`; exchange them");
        Ok(Limit { figure, statistic, min, max, optional: self.optional.take().unwrap_or(false) })
    }
}

/// One field for all `steps`, or a list with one for each, where "" stands for a step that has none.
fn fields_per_step(entry: &Value, steps: usize) -> Result<Vec<Option<FieldPath>>> {
    let paths = entry.as_array().cloned().unwrap_or_else(|| vec![entry.clone(); steps]);
    let field = |path: &Value| match path.as_str().context("`same` takes fields' names in quotes, as in [\"ssi\"]")? {
        "" => Ok(None),
        path => Ok(Some(path.parse()?)),
    };
    let fields = paths.iter().map(field).collect::<Result<Vec<_>>>()?;
    let is_whole = fields.len() == steps && fields.iter().flatten().count() >= 2;
    ensure!(is_whole, "a list within `same` needs an entry for each of the {steps} steps, and a field for two or more");
    Ok(fields)
}

/// A bare number is refused for a time: read as seconds, a limit meant in milliseconds would always be met.
fn quantity(value: &Value, scale: Scale) -> Result<f64> {
    let number = value.as_float().or(value.as_integer().map(|whole| whole as f64)).filter(|number| *number >= 0.0);
    let with_unit = value.as_str().filter(|text| text.trim().parse::<f64>().is_err());
    match scale {
        Scale::Time => {
            Ok(parse_duration(with_unit.context("a time needs quotes and a unit, as in \"300ms\" or \"2s\"")?)?)
        }
        Scale::Share => {
            let percent = || with_unit?.trim().strip_suffix('%')?.trim().replace(',', ".").parse::<f64>().ok();
            let share = number.or_else(|| Some(percent()? / 100.0)).filter(|share| (0.0..=1.0).contains(share));
            share.context("a rate lies between 0 and 1; write it like 0.95 or \"95%\"")
        }
        Scale::Level => {
            let written = with_unit.and_then(|text| {
                text.trim().to_lowercase().strip_suffix("dbov")?.trim().replace('−', "-").replace(',', ".").parse().ok()
            });
            let level = value.as_float().or(value.as_integer().map(|whole| whole as f64)).or(written);
            level
                .filter(|dbov| (f64::MIN..=0.0).contains(dbov))
                .context("a level is at most 0; write it like -40 or \"-40 dBov\"")
        }
        Scale::Number => number.ok_or_else(|| anyhow!("a count is a plain number, such as 3")),
    }
}
