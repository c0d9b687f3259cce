//! JUnit XML: a test suite for each input, and a test case for each expectation.

use std::fmt::{self, Write};

use super::Verdict;
use crate::output::markup::Escaped;

/// What became of one input.
pub(crate) struct Suite {
    pub(crate) input: String,
    pub(crate) verdicts: Vec<Verdict>,
    /// The name of a test case that stands for the run itself, and why that has failed.
    pub(crate) error: Option<(&'static str, String)>,
}

impl Suite {
    /// Stands for a run that has no verdicts.
    pub(crate) fn of_error(case: &'static str, why: String) -> Self {
        Self { input: "tetrascope check".into(), verdicts: Vec::new(), error: Some((case, why)) }
    }

    pub(crate) fn failures(&self) -> usize {
        self.verdicts.iter().filter(|verdict| !verdict.outcome.passed).count()
    }
}

pub(crate) struct Document<'a>(pub(crate) &'a [Suite]);

impl fmt::Display for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, r#"<testsuites name="tetrascope check" {}>"#, totals(self.0))?;
        self.0.iter().try_for_each(|suite| write_suite(suite, f))?;
        writeln!(f, "</testsuites>")
    }
}

fn totals(suites: &[Suite]) -> String {
    let errors = suites.iter().filter(|suite| suite.error.is_some()).count();
    let tests = errors + suites.iter().map(|suite| suite.verdicts.len()).sum::<usize>();
    let failures: usize = suites.iter().map(Suite::failures).sum();
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}""#)
}

fn write_suite(suite: &Suite, out: &mut impl Write) -> fmt::Result {
    let input = Escaped(&suite.input);
    writeln!(out, r#"  <testsuite name="{input}" {}>"#, totals(std::slice::from_ref(suite)))?;
    let mut case = |name: &str, content: String| {
        writeln!(out, r#"    <testcase classname="{input}" name="{}">{content}</testcase>"#, Escaped(name))
    };
    if let Some((name, error)) = &suite.error {
        case(name, format!(r#"<error message="{}"/>"#, Escaped(error)))?;
    }
    for Verdict { name, outcome } in &suite.verdicts {
        let message = format!("expected {}; found {}", outcome.expected, outcome.found);
        let (message, text) = (Escaped(&message), outcome.explanation().join("\n"));
        let failure = format!(r#"<failure message="{message}">{}</failure>"#, Escaped(&text));
        case(name, if outcome.passed { String::new() } else { failure })?;
    }
    writeln!(out, "  </testsuite>")
}
