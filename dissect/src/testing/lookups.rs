//! Reads the source of every crate for the names that the compiler cannot check: those of PDUs in patterns, and those
//! of fields where a view is not to be had.

use std::fs;
use std::path::PathBuf;

use regex_lite::Regex;

use crate::language::lookup::Path;
use crate::{Kind, Layer, MacChannel, field, pdus};

/// The functions that go through a layer's fields and match their names, and the PDUs that they get.
const MATCHERS: [(&str, &str, Layer, &[&str]); 3] = [
    ("mac/header.rs", "fn take(", Layer::Mac, &["MAC-*"]),
    ("mac/message.rs", "fn is_inherited(", Layer::Mac, &["MAC-RESOURCE", "MAC-ACCESS", "MAC-DATA"]),
    ("dmo/repeats.rs", "fn content(", Layer::Dmo, &["*"]),
];

/// The views whose rules do hold for every PDU of a layer. Any other view must name its PDUs.
const WHOLE_LAYERS: [&str; 8] =
    ["Direct: Dmo", "Dmo: Dmo", "Sds: Sds", "Tsdu: Tsdu", "Frame: Hdlc", "Link: Llc", "Location: Lip", "Service: Ss"];

/// A line of code outside the tests.
struct Line {
    file: String,
    number: usize,
    text: String,
    /// The line itself, behind those that open the blocks around it.
    context: String,
}

fn lines_of(file: &str, source: &str) -> Vec<Line> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap().lines().zip(1..);
    let (mut open, mut lines) = (Vec::<(usize, &str)>::new(), Vec::new());
    for (text, number) in code.filter(|(text, _)| !text.trim().is_empty() && !text.trim().starts_with("//")) {
        let indent = text.len() - text.trim_start().len();
        open.retain(|&(outer, _)| outer < indent);
        open.push((indent, text));
        let context = open.iter().map(|&(_, text)| text).collect::<Vec<_>>().join("\n");
        lines.push(Line { file: file.to_owned(), number, text: text.to_owned(), context });
    }
    lines
}

/// The samples describe PDUs for the encoder, which refuses what is not declared.
fn workspace() -> Vec<Vec<Line>> {
    let root = PathBuf::from(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned();
    let entries = |folder: &PathBuf| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let crates = entries(&root).filter(|folder| !folder.ends_with("samples"));
    let (mut pending, mut files) = (crates.map(|folder| folder.join("src")).collect::<Vec<_>>(), Vec::new());
    while let Some(path) = pending.pop() {
        let name = path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        if !["tests", "testing", "vectors.rs"].iter().any(|word| name.contains(word)) {
            pending.extend(entries(&path));
            files.extend(name.ends_with(".rs").then(|| lines_of(&name, &fs::read_to_string(&path).unwrap())));
        }
    }
    files
}

fn captured<'a>(pattern: &Regex, text: &'a str) -> Vec<&'a str> {
    pattern.captures_iter(text).map(|found| found.get(1).unwrap().as_str()).collect()
}

fn declares(layer: Layer, pdus: &[&'static str], name: &str) -> bool {
    let any = Path { pdus: pdus.to_vec().leak(), ..Path::to(layer, &["*"]) };
    any.then(name.to_owned().leak()).is_declared()
}

struct Checker {
    capitals: Regex,
    /// Labels of values, and environment variables.
    other_text: Regex,
    is_pdu_name: Regex,
    compares_names: Regex,
    lower_case: Regex,
    look_up: Regex,
    bypass: Regex,
    whole_layer: Regex,
    names: Vec<&'static str>,
    pdus: Vec<crate::PduInfo>,
}

impl Checker {
    fn new() -> Self {
        let regex = |pattern| Regex::new(pattern).unwrap();
        Self {
            capitals: regex(r#""([A-Z][A-Z0-9_-]+)""#),
            other_text: regex(r#"(\bis\(\w+, |\bvar(_os)?\()"[^"]*""#),
            is_pdu_name: regex(r"^([DU][-_]|(DM|DMAC|DPRES|MAC|BL|AL|SN|SDS)-|TP_|SYNC|SYSINFO)"),
            compares_names: regex(r"\.name\b[^(]|pdu\(\)|\bname [!=]=|(match |matches!)\(?name\b"),
            lower_case: regex(r#"(?:(?:starts_with\()|[( ])"([a-z][a-z0-9_]*)""#),
            look_up: regex(r#"(?:\buint|\.find|tree\.get)\((?:[\w:]+, )?"([a-z][a-z0-9_.]*)""#),
            bypass: regex(r#"\.(uint|find)\(\*?name\)|(node|field)\.name(\(\))?( [!=]= |, |\.starts_with\()""#),
            whole_layer: regex(r#"(\w+: \w+) (?:"[^"]*" \| )*"\*""#),
            names: field("name").unwrap().choices(),
            pdus: pdus(),
        }
    }

    fn faults(&self, file: &[Line]) -> Vec<String> {
        let mut faults = Vec::new();
        for line in file.iter().filter(|line| line.text.contains('"') || line.text.contains("name)")) {
            let found = self.pdu_names(line).into_iter().chain(self.fields(line, file));
            faults.extend(found.map(|fault| format!("{}:{}: {fault}", line.file, line.number)));
        }
        faults
    }

    fn pdu_names(&self, line: &Line) -> Vec<String> {
        let fault = |name: &str| {
            let is_compared = line.file.contains("/track/") || self.compares_names.is_match(&line.context);
            let is_channel = name.parse::<MacChannel>().is_ok();
            if !self.is_pdu_name.is_match(name) && (!is_compared || is_channel) {
                return None;
            }
            let is_prefix = line.text.contains(&format!("starts_with(\"{name}\")"));
            if !self.names.iter().any(|known| *known == name || is_prefix && known.starts_with(name)) {
                return Some(format!("no PDU is named {name}"));
            }
            let mut layers = self.pdus.iter().filter(|pdu| pdu.name == name).map(|pdu| pdu.layer).peekable();
            let is_carried =
                layers.peek().is_some() && layers.all(|it| matches!(it, Layer::Ss | Layer::Sds | Layer::Lip));
            let is_asked = line.text.contains("pdu.name") || line.context.contains("match pdu.name");
            (is_carried && is_asked).then(|| format!("`pdu.name` is that of the PDU which carries {name}"))
        };
        captured(&self.capitals, &self.other_text.replace_all(&line.text, "")).into_iter().filter_map(fault).collect()
    }

    fn fields(&self, line: &Line, file: &[Line]) -> Vec<String> {
        let Line { file: path, text, context, .. } = line;
        let undeclared = |name| format!("no PDU that is asked here declares {name}");
        if let Some((.., layer, pdus)) = MATCHERS.iter().find(|it| path.ends_with(it.0) && context.contains(it.1)) {
            let is_declared = |name: &str| match text.contains(&format!("ends_with(\"{name}\")")) {
                true => {
                    crate::fields().iter().any(|it| it.path().starts_with(layer.name()) && it.path().ends_with(name))
                }
                false if text.contains(&format!("starts_with(\"{name}\")")) => {
                    declares(*layer, pdus, &format!("{name}*"))
                }
                false => declares(*layer, pdus, name),
            };
            return captured(&self.lower_case, text)
                .into_iter()
                .filter(|name| !is_declared(name))
                .map(undeclared)
                .collect();
        }
        let asked = captured(&self.look_up, text);
        if path.starts_with("dissect/") {
            // A coding names its fields in a declaration.
            let is_exempt = path.contains("/language/") || path.contains("/types/tree/") || text.contains(".resolve(");
            let is_bare = !is_exempt && (!asked.is_empty() || self.bypass.is_match(text));
            let is_vague = captured(&self.whole_layer, text).iter().any(|view| !WHOLE_LAYERS.contains(view));
            let faults = [(is_bare, "ask through a view of `language::lookup`"), (is_vague, "name the view's PDUs")];
            return faults
                .iter()
                .filter(|(is_at_fault, _)| *is_at_fault)
                .map(|(_, fault)| (*fault).to_owned())
                .collect();
        }
        asked.into_iter().filter(|name| !self.is_declared_around(name, line, file)).map(undeclared).collect()
    }

    /// Other crates have only the public look-ups. They ask the PDUs that the conditions around them name, and else any
    /// PDU of the layer that the line or the file names.
    fn is_declared_around(&self, name: &str, line: &Line, file: &[Line]) -> bool {
        let named_in = |text: &str| -> Vec<Layer> {
            let is_named = |layer: &Layer| {
                text.contains(&format!("Layer::{layer:?}")) || name.starts_with(&format!("{}.", layer.name()))
            };
            Layer::ALL.iter().copied().filter(is_named).collect()
        };
        let mut layers = named_in(&line.text);
        if layers.is_empty() {
            layers = file.iter().flat_map(|line| named_in(&line.text)).collect();
        }
        let conditions = line.context.lines().filter(|text| !text.contains("name !=") && !text.contains("!matches!"));
        let named: Vec<_> = conditions.flat_map(|text| captured(&self.capitals, text)).collect();
        // A MAC broadcast gives its name to the MLE's part too.
        let is_named = |pdu: &&str| named.contains(pdu) || named.contains(&pdu.trim_start_matches("D-MLE-"));
        let mut pdus: Vec<_> = self.names.iter().copied().filter(is_named).collect();
        pdus.extend(pdus.is_empty().then_some("*"));
        let is_path = !name.contains('.') || field(name).is_some();
        is_path && layers.iter().any(|&layer| declares(layer, &pdus, name.rsplit('.').next().unwrap()))
    }
}

#[test]
fn every_name_in_the_source_is_declared() {
    let (checker, files) = (Checker::new(), workspace());
    for (path, function, ..) in MATCHERS {
        assert!(files.iter().flatten().any(|line| line.file.ends_with(path) && line.text.contains(function)), "{path}");
    }
    let faults: Vec<_> = files.iter().flat_map(|file| checker.faults(file)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn wrong_names_and_bare_look_ups_are_found() {
    let checker = Checker::new();
    let asks = |pdu| format!("if pdu.name == \"{pdu}\" {{\n    pdu.tree.layer(Layer::Mac)?.uint(\"u_plane_dtx\");\n}}");
    for (file, source, expected) in [
        ("cli/src/a.rs", &*asks("SYNC"), None),
        ("cli/src/a.rs", &asks("SYSINFO"), Some("2: no PDU that is asked here declares u_plane_dtx")),
        ("dissect/src/track/a.rs", &asks("SYNC"), Some("2: ask through a view of `language::lookup`")),
        ("dissect/src/track/a.rs", "\"D-SET-UP\" => {}", Some("1: no PDU is named D-SET-UP")),
        ("dissect/src/track/a.rs", "views! { Any: Mac \"*\"; }", Some("1: name the view's PDUs")),
        ("cli/src/a.rs", "pdu.name == \"SDS-ACK\"", Some("1: `pdu.name` is that of the PDU which carries SDS-ACK")),
    ] {
        let expected = Vec::from_iter(expected.map(|fault| format!("{file}:{fault}")));
        assert_eq!(checker.faults(&lines_of(file, source)), expected);
    }
}

#[test]
fn a_path_knows_its_pdus_its_depth_and_its_type() {
    assert!(declares(Layer::Mac, &["SYNC"], "u_plane_dtx") && !declares(Layer::Mac, &["SYSINFO"], "u_plane_dtx"));
    // The header that carries a message counts, and another message does not.
    assert!(declares(Layer::Dmo, &["DM-RELEASE"], "source_address"));
    assert!(!declares(Layer::Dmo, &["DM-RELEASE"], "cease_cause"));
    let setup = Path::to(Layer::Cmce, &["D-SETUP"]);
    let service = setup.then("basic_service_information");
    assert!(service.then("circuit_mode_type").is_declared() && !service.then("call_identifier").is_declared());
    assert!(!Path { is_top: true, ..setup }.then("circuit_mode_type").is_declared());
    let identifier = setup.then("call_identifier");
    assert!(Path { kind: Some(Kind::Uint), ..identifier }.is_declared());
    assert!(!Path { kind: Some(Kind::Real), ..identifier }.is_declared());
}
