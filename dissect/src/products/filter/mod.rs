//! Display filters in Wireshark's syntax, over every field of a PDU's record.

mod comparison;
mod grammar;
mod path;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;
use std::str::FromStr;

pub use path::FieldPath;

use crate::{Names, Pdu};
use comparison::Comparison;

/// A condition on a PDU, such as `name == "D-SETUP" && ssi in {5001, 5002}`.
#[derive(Debug, Clone)]
pub struct Filter(Condition);

#[derive(Debug, Clone)]
enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    Present(FieldPath),
    Compare(FieldPath, Comparison),
}

impl Filter {
    /// Whether `pdu` meets it. `names` gives SSIs the names that it may compare.
    pub fn matches(&self, pdu: &Pdu, names: &Names) -> bool {
        self.0.holds(pdu, names)
    }

    /// Fails if it compares an identity with a name that is not among `names`, and so could never match.
    pub fn check_names(&self, names: &Names) -> Result<(), FilterError> {
        self.tests().filter_map(|(_, comparison)| comparison).try_for_each(|comparison| comparison.check_names(names))
    }

    /// The conditions that `&&` joins at its top, to tell how near a PDU comes to meeting it.
    pub fn parts(&self) -> Vec<Self> {
        match &self.0 {
            Condition::All(parts) => parts.iter().cloned().map(Self).collect(),
            _ => vec![self.clone()],
        }
    }

    /// The fields that it looks at.
    pub fn fields(&self) -> Vec<&FieldPath> {
        self.tests().map(|(field, _)| field).collect()
    }

    /// Each field that it looks at, with what that is compared to.
    fn tests(&self) -> impl Iterator<Item = (&FieldPath, Option<&Comparison>)> {
        let mut open = vec![&self.0];
        std::iter::from_fn(move || {
            loop {
                match open.pop()? {
                    Condition::All(parts) | Condition::Any(parts) => open.extend(parts.iter().rev()),
                    Condition::Not(inner) => open.push(inner),
                    Condition::Present(field) => return Some((field, None)),
                    Condition::Compare(field, comparison) => return Some((field, Some(comparison))),
                }
            }
        })
    }
}

impl FromStr for Filter {
    type Err = FilterError;

    fn from_str(text: &str) -> Result<Self, FilterError> {
        grammar::parse(text).map(Self)
    }
}

impl Condition {
    fn holds(&self, pdu: &Pdu, names: &Names) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.holds(pdu, names)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(pdu, names)),
            Self::Not(inner) => !inner.holds(pdu, names),
            Self::Present(field) => field.any(pdu, names, &mut |_, _| true),
            Self::Compare(field, comparison) => comparison.holds(field, pdu, names),
        }
    }
}

/// What is wrong with a filter or a field's name, and where.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct FilterError {
    message: String,
    span: Range<usize>,
}

impl FilterError {
    fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { message: message.into(), span }
    }

    /// The bytes of the filter's text that it is about.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The message, then the `filter` that caused it with the place marked on the line below.
    pub fn pointing_into(&self, filter: &str) -> String {
        let width = |range| filter.get(range).map_or(0, |part: &str| part.chars().count());
        let (indent, marks) = (" ".repeat(width(0..self.span.start)), "^".repeat(width(self.span()).max(1)));
        format!("{self}\n    {}\n    {indent}{marks}", filter.replace(char::is_control, " "))
    }
}

/// Ends a message with the candidate nearest to a `misspelt` word, or else with `otherwise`.
fn suggest<'a>(misspelt: &str, candidates: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    const LEAST_LIKENESS: f64 = 0.5;
    const LONGEST_WORD: usize = 200;
    let misspelt: String = misspelt.to_lowercase().chars().take(LONGEST_WORD).collect();
    let last_part = |path: &str| path.rsplit('.').next().unwrap_or_default().to_owned();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let whole = strsim::normalized_damerau_levenshtein(&misspelt, &candidate);
        // A right name under the wrong parent, or without one, is a common slip too.
        let part = strsim::normalized_damerau_levenshtein(&last_part(&misspelt), &last_part(&candidate));
        (whole + part) / 2.0
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    match scored.filter(|&(likeness, _)| likeness >= LEAST_LIKENESS).min_by(|a, b| b.0.total_cmp(&a.0)) {
        Some((_, nearest)) => format!("did you mean \"{nearest}\"?"),
        None => otherwise.to_owned(),
    }
}
