//! The JSON Schema of the records. That of a PDU is generated from the field registry.

mod tracker_records;

use serde_json::{Map, Value, json};

use crate::{FieldInfo, Kind, Layer, fields};

/// The JSON Schema of one record. It describes those of PDUs and of the tracker in full.
///
/// It lists every key of this version and allows others, which later versions may add.
pub fn json_schema() -> Value {
    let of_type = |(name, schema)| json!({"if": {"properties": {"type": {"const": name}}}, "then": schema});
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "One line of tetrascope's JSON output",
        "type": "object",
        "required": ["type"],
        "if": {"properties": {"type": {"const": "pdu"}}},
        "then": pdu(),
        "allOf": tracker_records::schemas().map(of_type),
    })
}

fn pdu() -> Value {
    let mut properties = members("");
    properties.insert("type".into(), json!({"const": "pdu"}));
    for layer in Layer::ALL {
        properties.insert(layer.name().into(), json!({"type": "object", "properties": members(layer.name())}));
    }
    json!({"type": "object", "required": ["type", "system", "time", "direction", "channel", "name"], "properties": properties})
}

/// The schemas of the fields directly below the path `parent`.
fn members(parent: &str) -> Map<String, Value> {
    let mut members = Map::new();
    for info in fields() {
        let (above, name) = info.path().rsplit_once('.').unwrap_or(("", info.path()));
        if above != parent {
            continue;
        }
        let listed = |item: Value| if info.is_repeated() { json!({"type": "array", "items": item}) } else { item };
        members.insert(name.into(), listed(single(info)));
        if info.has_labels() {
            // In a list, a member without a name holds its place with null.
            let label = if info.is_repeated() { json!(["string", "null"]) } else { json!("string") };
            members.insert(format!("{name}_name"), listed(json!({"type": label})));
        }
    }
    members
}

fn single(info: &FieldInfo) -> Value {
    match info.kind() {
        Kind::Composite => json!({"type": "object", "properties": members(info.path())}),
        Kind::Bits => json!({"type": "string", "pattern": "^[01]*$"}),
        Kind::Text => json!({"type": "string"}),
        Kind::Uint => json!({"type": "integer"}),
        Kind::Real => json!({"type": "number"}),
        Kind::Flag => json!({"type": "boolean"}),
    }
}
