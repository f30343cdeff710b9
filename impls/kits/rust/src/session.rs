//! One conversation with the checker: lines in, lines out, and the two tables of its batches.

use crate::decode::Decoder;
use crate::json::Printer;
use crate::replicas::{Outcome, Replicas};
use crate::request::{number, parse_line, to_hex, Request};
use crate::Type;
use serde_json::{json, Value};
use std::collections::hash_map::{Entry, HashMap};
use std::hash::{BuildHasherDefault, Hasher};
use std::io::{BufRead, BufReader, Read, Write};
use xxhash_rust::xxh3::xxh3_128;

/// Answers requests until either stream ends: the checker may hang up at any time, and says why itself.
/// An error is a fault in the description, or a line that is no request.
pub(crate) fn converse<S>(of: &Type<S>, input: impl Read, mut output: impl Write) -> Result<(), String> {
    let mut session = Session::new(of)?;
    let mut input = BufReader::with_capacity(1 << 16, input);
    let (mut line, mut calls, mut reply) = (vec![], vec![], vec![]);
    while input.read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
        let request = match parse_line(&line, &mut calls) {
            Err(_) if !line.ends_with(b"\n") => break,
            parsed => parsed?,
        };
        session.answer(&request, &calls, &mut reply)?;
        reply.push(b'\n');
        if output.write_all(&reply).is_err() {
            break;
        }
        line.clear();
        reply.clear();
    }
    Ok(())
}

/// For keys that are hashes already.
#[derive(Default)]
struct LowBits(u64);

impl Hasher for LowBits {
    fn write(&mut self, _: &[u8]) {
        unreachable!("the keys are u128")
    }

    #[inline]
    fn write_u128(&mut self, key: u128) {
        self.0 = key as u64;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

struct Session<'a, S> {
    hello: Value,
    read_as: &'static str,
    replicas: Replicas<'a, S>,
    requests: Vec<Request>,
    /// The number of each answer that has been defined, by the hash of its content.
    answers: HashMap<u128, u32, BuildHasherDefault<LowBits>>,
}

impl<'a, S> Session<'a, S> {
    fn new(of: &'a Type<S>) -> Result<Self, String> {
        let (hello, replicas) = (of.hello()?, Replicas::new(of));
        Ok(Self { hello, read_as: of.read_as, replicas, requests: vec![], answers: HashMap::default() })
    }

    fn answer(&mut self, request: &Value, calls: &[usize], reply: &mut Vec<u8>) -> Result<(), String> {
        let text = match request["do"].as_str() {
            Some("batch") => return self.answer_batch(request, calls, reply),
            Some("hello") => self.hello.to_string(),
            _ => {
                let [handle, from] =
                    ["handle", "from"].map(|field| number(&request[field]).unwrap_or(usize::MAX));
                let outcome = self.replicas.call(&Request::parse(request), handle, from);
                answer_text(outcome, &self.replicas.output.bytes, self.read_as)?
            }
        };
        reply.extend(text.bytes());
        Ok(())
    }

    fn answer_batch(&mut self, batch: &Value, calls: &[usize], reply: &mut Vec<u8>) -> Result<(), String> {
        if batch["forget"] == true {
            self.requests.clear();
            self.answers.clear();
        }
        self.requests.extend(batch["define"].as_array().into_iter().flatten().map(Request::parse));
        let (calls, []) = calls.as_chunks() else {
            return Err("the calls of a batch are not triples".into());
        };
        let (mut defined, mut numbers) = (vec![], Vec::with_capacity(calls.len()));
        for &[request, handle, from] in calls {
            let request =
                self.requests.get(request).ok_or_else(|| format!("the request {request} is not defined"))?;
            let outcome = self.replicas.call(request, handle, from);
            let content = &self.replicas.output.bytes;
            let hash = if outcome == Outcome::Nothing { 0 } else { xxh3_128(content) ^ outcome as u128 };
            let next = self.answers.len() as u32;
            numbers.push(match self.answers.entry(hash) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    defined.push(answer_text(outcome, content, self.read_as)?);
                    *unknown.insert(next)
                }
            });
        }
        reply.push(b'{');
        if !defined.is_empty() {
            reply.extend(format!(r#""define":[{}],"#, defined.join(",")).bytes());
        }
        reply.extend(br#""answers":"#);
        serde_json::to_writer(&mut *reply, &numbers).map_err(|cause| cause.to_string())?;
        reply.push(b'}');
        Ok(())
    }
}

fn answer_text(outcome: Outcome, content: &[u8], read_as: &str) -> Result<String, String> {
    Ok(match outcome {
        Outcome::Nothing => "{}".into(),
        Outcome::Refused => r#"{"refused":true}"#.into(),
        Outcome::Message => format!(r#"{{"message":"{}"}}"#, to_hex(content)),
        Outcome::Export => format!(r#"{{"state":"{}"}}"#, to_hex(content)),
        Outcome::Dump => format!(r#"{{"state":"{:032x}"}}"#, xxh3_128(content)),
        Outcome::Shown => json!({ "state": String::from_utf8_lossy(content) }).to_string(),
        Outcome::Failed => json!({ "error": String::from_utf8_lossy(content) }).to_string(),
        Outcome::Read => {
            let (mut printer, mut rest) = (Printer::default(), Decoder(content));
            let value = printer.print(&mut rest).map_err(|cause| format!("a read is malformed: {cause}"))?;
            if let Some(part) = printer.inexpressible {
                return Err(format!(
                    "a read holds {part}, which JSON cannot carry. Convert it, for example to text"
                ));
            }
            match printer.print(&mut rest) {
                Ok(why) => format!(r#"{{"{read_as}":{value},"broken":{why}}}"#),
                Err(_) => format!(r#"{{"{read_as}":{value}}}"#),
            }
        }
    })
}
