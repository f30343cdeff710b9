//! The Orswot of the crate `crdts`. It merges states and applies operations,
//! which the protocol calls the delta style. The argument "state" or "op" keeps to one.

use crdts::{CmRDT, CvRDT, Orswot};
use serde_json::{json, Value};
use std::collections::HashMap;
use std::error::Error;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::panic::{catch_unwind, AssertUnwindSafe};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone)]
struct Replica {
    actor: u64,
    set: Orswot<String, u64>,
}

fn respond(replicas: &mut HashMap<u64, Replica>, style: &str, request: &Value) -> Result<Value> {
    let number = |field: &str| request[field].as_u64().ok_or("not a number");
    let verb = request["do"].as_str().ok_or("no verb")?;
    match verb {
        "hello" => {
            return Ok(
                json!({"protocol": 1, "name": "crdts Orswot", "style": style,
                             "spec": "add-wins", "can": ["clone", "dump", "restart"]}),
            )
        }
        "new" => {
            let (actor, set) = (number("replica")?, Orswot::new());
            replicas.insert(number("handle")?, Replica { actor, set });
        }
        "clone" => {
            replicas.insert(number("handle")?, replicas[&number("from")?].clone());
        }
        "drop" => {
            replicas.remove(&number("handle")?);
        }
        "merge" => {
            let from = replicas[&number("from")?].set.clone();
            let into = replicas.get_mut(&number("handle")?).ok_or("no replica")?;
            into.set.merge(from);
        }
        _ => {
            let replica = replicas.get_mut(&number("handle")?).ok_or("no replica")?;
            return respond_at(replica, style, verb, request);
        }
    }
    Ok(json!({}))
}

fn respond_at(replica: &mut Replica, style: &str, verb: &str, request: &Value) -> Result<Value> {
    let Replica { actor, set } = replica;
    match verb {
        "update" => {
            let element = request["element"].as_str().ok_or("no element")?.to_string();
            let seen = set.contains(&element);
            let op = match request["op"].as_str() {
                Some("add") => set.add(element, seen.derive_add_ctx(*actor)),
                _ => set.rm(element, seen.derive_rm_ctx()),
            };
            set.apply(op.clone());
            if style != "state" {
                return Ok(json!({"message": op}));
            }
        }
        "deliver" => set.apply(serde_json::from_value(request["message"].clone())?),
        "read" => return Ok(json!({"elements": set.read().val})),
        "dump" => return Ok(json!({"state": sorted(serde_value::to_value(&*set)?)})),
        "restart" => *set = serde_value::to_value(&*set)?.deserialize_into()?,
        _ => return Err(format!("unknown request {verb}").into()),
    }
    Ok(json!({}))
}

/// A state holds hash sets, whose order is random, and maps whose keys JSON cannot carry.
fn sorted(value: serde_value::Value) -> Value {
    let name = |key: Value| key.as_str().map_or_else(|| key.to_string(), String::from);
    match value {
        serde_value::Value::Map(map) => map
            .into_iter()
            .map(|(key, value)| (name(sorted(key)), sorted(value)))
            .collect(),
        serde_value::Value::Seq(mut items) => {
            items.sort();
            items.into_iter().map(sorted).collect()
        }
        serde_value::Value::Newtype(inner) => sorted(*inner),
        plain => json!(plain),
    }
}

fn main() -> Result<()> {
    let style = std::env::args().nth(1).unwrap_or("delta".into());
    let mut replicas = HashMap::new();
    let mut input = BufReader::with_capacity(1 << 16, io::stdin());
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout());
    let mut line = String::new();
    while input.read_line(&mut line)? > 0 {
        let request = serde_json::from_str(&line)?;
        let call = AssertUnwindSafe(|| respond(&mut replicas, &style, &request));
        let answer = catch_unwind(call)
            .unwrap_or_else(|_| Err("the library panicked".into()))
            .unwrap_or_else(|error| json!({"error": error.to_string()}));
        writeln!(output, "{answer}")?;
        if input.buffer().is_empty() {
            output.flush()?; // the next read may block
        }
        line.clear();
    }
    Ok(())
}
