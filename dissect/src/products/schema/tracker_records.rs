//! The JSON Schemas of the tracker's records.

use serde_json::{Map, Value, json};

use crate::track::{
    CallKind, CallState, Figures, LateEntryKind, MessageKind, Outcome, RegistrationKind, Trunking, Unit, WakeUp,
};

/// An object whose keys are listed by type. Those that end in `?` may be absent.
#[derive(Default)]
struct Object {
    properties: Map<String, Value>,
    required: Vec<&'static str>,
}

impl Object {
    fn with(mut self, keys: &'static str, schema: Value) -> Self {
        for key in keys.split_whitespace() {
            self.required.extend(Some(key).filter(|key| !key.ends_with('?')));
            self.properties.insert(key.trim_end_matches('?').into(), schema.clone());
        }
        self
    }

    fn of(self, kind: &str, keys: &'static str) -> Self {
        self.with(keys, json!({"type": kind}))
    }

    fn named<T: Copy>(self, key: &'static str, all: &[T], name: fn(T) -> &'static str) -> Self {
        self.with(key, json!({"type": "string", "examples": all.iter().map(|&one| name(one)).collect::<Vec<_>>()}))
    }

    fn list(self, keys: &'static str, item: Value) -> Self {
        self.with(keys, json!({"type": "array", "items": item}))
    }

    fn addresses(mut self, keys: &'static str) -> Self {
        for key in keys.split_whitespace() {
            self.properties.insert(format!("{}_name", key.trim_end_matches('?')), json!({"type": "string"}));
        }
        self.with(keys, json!({"type": ["integer", "string"]}))
    }

    fn end(self) -> Value {
        json!({"type": "object", "required": self.required, "properties": self.properties})
    }
}

fn object() -> Object {
    Object::default()
}

fn record() -> Object {
    placed(object().of("string", "type"))
}

fn placed(holder: Object) -> Object {
    holder.of("string", "system utc? cell?").of("integer", "frequency_hz? offset_hz?")
}

fn member() -> Value {
    object().addresses("ssi").end()
}

/// Each `type` with its schema. Of the summary, only the figures are described.
pub(super) fn schemas() -> [(&'static str, Value); 8] {
    [
        ("cell", cell()),
        ("call", call()),
        ("message", message()),
        ("registration", registration()),
        ("position", position()),
        ("subscriber", subscriber()),
        ("encrypted_identity", encrypted_identity()),
        ("summary", json!({"properties": {"figures": figures()}})),
    ]
}

fn cell() -> Value {
    let reselection =
        object().of("number", "slow_threshold_above_fast_db fast_threshold_db slow_hysteresis_db fast_hysteresis_db");
    let neighbour = object()
        .of("integer", "identifier main_carrier downlink_hz? mcc? mnc? location_area?")
        .of("boolean", "synchronized authentication_required? direct_access?")
        .list("subscriber_classes? security_classes?", json!({"type": "integer"}))
        .list("services?", json!({"type": "string"}))
        .of("string", "cell? load? reselection_types?")
        .of("number", "maximum_transmit_power_dbm? minimum_access_level_dbm?");
    record()
        .of("number", "time")
        .of("integer", "mcc? mnc? colour_code? location_area? main_carrier? downlink_hz? uplink_hz? security_class?")
        .of("boolean", "fallback")
        .of("string", "load?")
        .list("services", json!({"type": "string"}))
        .list("subscriber_classes", json!({"type": "integer"}))
        .with("reselection?", reselection.end())
        .list("neighbours", neighbour.end())
        .of("integer", "country_code? network_code? base_network? registration_class? service_class?")
        .of("integer", "scrambling? uplink_scrambling?")
        .of("string", "fallback_mode?")
        .list("coverages?", json!({"type": "integer"}))
        .list("open_channels?", object().addresses("ssi").of("integer", "number priority").end())
        .list("composed_groups?", object().addresses("ssi").list("members", member()).end())
        .end()
}

fn call() -> Value {
    let with_traffic = |holder: Object| {
        let speech = object().of("integer", "frames erased stolen").of("number", "erasure_rate?");
        let data = object().of("integer", "blocks incomplete");
        holder.with("speech? uplink_speech?", speech.end()).with("data? uplink_data?", data.end())
    };
    let spurt = object()
        .addresses("ssi?")
        .of("string", "label?")
        .of("number", "start end? requested? queued?")
        .with("sound?", object().of("number", "level_dbov longest_silence").end())
        .of("boolean", "interrupted");
    let channel = object()
        .of("integer", "carrier_number frequency_hz? usage_marker? scrambling?")
        .list("timeslots", json!({"type": "integer"}))
        .of("number", "start end?")
        .of("boolean", "received");
    let late_entry = object()
        .named("kind", LateEntryKind::ALL, LateEntryKind::name)
        .of("integer", "count")
        .of("number", "interval?");
    with_traffic(record())
        .of("integer", "id call_identifier? priority? restorations talk_spurts_omitted? disconnect_cause?")
        .named("kind", CallKind::ALL, CallKind::name)
        .named("state", CallState::ALL, CallState::name)
        .named("trunking?", Trunking::ALL, Trunking::name)
        .named("woken_by?", WakeUp::ALL, WakeUp::name)
        .of("integer", "user_priority? coverage?")
        .with("voice_polling?", object().of("integer", "polls").of("boolean", "activated").end())
        .addresses("called? caller?")
        .of("number", "start connected? end? last_heard setup_time?")
        .of("boolean", "emergency encrypted air_encrypted? duplex queued picked_up")
        .of("integer", "encrypted_ssi?")
        .of("string", "caller_label? service? disconnect_cause_name?")
        .with("late_entry?", late_entry.end())
        .list("talk_spurts", with_traffic(spurt).end())
        .list("waiting? also_called? answered_by?", member())
        .of("string", "called_number? caller_number? dtmf?")
        .of("integer", "called_short_number?")
        .list("channels", channel.end())
        .end()
}

fn message() -> Value {
    let delivery = object().of("number", "time").of("string", "report").of("boolean", "delivered?");
    record()
        .of("integer", "id status? reference? count")
        .of("number", "time latitude? longitude?")
        .addresses("from? to?")
        .named("kind", MessageKind::ALL, MessageKind::name)
        .of("string", "text? from_label? external_number?")
        .of("boolean", "report_requested no_fix?")
        .with("delivery?", delivery.end())
        .end()
}

fn registration() -> Value {
    record()
        .of("integer", "id neighbour?")
        .of("number", "time duration?")
        .addresses("ssi")
        .named("kind", RegistrationKind::ALL, RegistrationKind::name)
        .named("outcome? forward_registration?", Outcome::ALL, Outcome::name)
        .of("string", "reason? cause? scope? tei?")
        .of("boolean", "temporary? authenticated? replaces_groups?")
        .of("integer", "polling_profile?")
        .list("attached detached", member())
        .end()
}

fn position() -> Value {
    located(record()).end()
}

fn located(holder: Object) -> Object {
    holder
        .addresses("ssi")
        .of("number", "time latitude longitude error_metres? speed_kmh? heading_degrees?")
        .of("string", "label? error?")
}

fn subscriber() -> Value {
    record()
        .addresses("ssi")
        .of("number", "time")
        .of("string", "label? disabled? tei?")
        .of("boolean", "registered? authenticated? forwarded? no_fix?")
        .of("integer", "energy_economy? registrations rejections reselections")
        .list("groups", member())
        .with("position?", located(placed(object())).end())
        .end()
}

fn encrypted_identity() -> Value {
    record()
        .of("integer", "encrypted_ssi received sent calls")
        .of("boolean", "radio")
        .of("number", "start last_heard")
        .end()
}

fn figures() -> Value {
    let mut figures = object();
    for info in Figures::ALL {
        let counted = object().with("unit", json!({"const": info.unit.name()})).of("integer", "count");
        let mut figure = match info.unit {
            Unit::Seconds => counted.of("number", "min mean max p95").end(),
            Unit::Dbov => counted.of("number", "min mean max").end(),
            Unit::Ratio => counted.of("integer", "events").of("number", "value").end(),
        };
        figure["description"] = info.about.into();
        figures.properties.insert(info.name.into(), figure);
    }
    figures.end()
}
