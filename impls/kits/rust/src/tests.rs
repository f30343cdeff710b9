//! Tests that need no binary. Their yardsticks are serde_json and plain equality.

use crate::decode::{decode, Decoder};
use crate::encode::Encoder;
use crate::json::Printer;
use crate::request::{parse_line, to_hex, Request};
use crate::session::converse;
use crate::Type;
use indexmap::{IndexMap, IndexSet};
use serde::{de::DeserializeOwned, Deserialize, Serialize};
use serde_json::{json, Value};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::ffi::CString;
use std::fmt::Debug;
use xxhash_rust::xxh3::xxh3_64;

fn encode(value: &impl Serialize) -> Vec<u8> {
    let mut encoder = Encoder::default();
    encoder.put(value).unwrap();
    encoder.bytes
}

fn print(value: &impl Serialize) -> Result<String, String> {
    let mut printer = Printer::default();
    let text = printer.print(&mut Decoder(&encode(value))).unwrap();
    printer.inexpressible.map_or(Ok(text), Err)
}

#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    assert_eq!(decode::<T>(&encode(&value)).unwrap(), value);
}

/// Seeded random numbers.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 += 1;
        xxh3_64(&self.0.to_le_bytes()) as usize % bound
    }

    fn some<T, C: FromIterator<T>>(&mut self, mut draw: impl FnMut(&mut Self) -> T) -> C {
        (0..self.below(4)).map(|_| draw(self)).collect()
    }

    fn tree(&mut self, depth: usize) -> Tree {
        match self.below(if depth == 0 { 3 } else { 7 }) {
            0 => Tree::Leaf,
            1 => Tree::Number([0, 13, -1, 127, 128, i64::MIN][self.below(6)]),
            2 => Tree::Set(self.some(|dice| dice.below(3) as u8)),
            3 => Tree::Pair(self.tree(depth - 1).into(), self.tree(depth - 1).into()),
            4 => Tree::List(self.some(|dice| dice.tree(depth - 1))),
            5 => {
                Tree::Map(self.some(|dice| ((dice.below(2) as u8, dice.below(2) == 0), dice.tree(depth - 1))))
            }
            _ => Tree::Fields { maybe: [None, Some(None), Some(Some(()))][self.below(3)] },
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Tree {
    Leaf,
    Number(i64),
    Set(HashSet<u8>),
    Pair(Box<Tree>, Box<Tree>),
    List(Vec<Tree>),
    Map(HashMap<(u8, bool), Tree>),
    Fields { maybe: Option<Option<()>> },
}

#[test]
fn values_are_equal_exactly_if_their_encodings_are() {
    let mut dice = Dice(0);
    let trees: Vec<_> = (0..600).map(|_| dice.tree(3)).map(|tree| (encode(&tree), tree)).collect();
    for (bytes, tree) in &trees {
        let rehashed: Tree = decode(bytes).unwrap();
        assert_eq!((&rehashed, &encode(&rehashed)), (tree, bytes));
        for (other_bytes, other) in &trees {
            assert_eq!(bytes == other_bytes, tree == other, "{tree:?} and {other:?}");
        }
    }
}

#[test]
fn only_the_order_of_hash_tables_is_dropped() {
    fn keeps_order<C: FromIterator<(u8, u8)> + Serialize>() -> bool {
        let entries = || (0..40).map(|n| (n, n));
        encode(&C::from_iter(entries())) != encode(&C::from_iter(entries().rev()))
    }
    assert!(!keeps_order::<HashMap<_, _>>() && !keeps_order::<HashSet<_>>());
    assert!(keeps_order::<Vec<_>>() && keeps_order::<VecDeque<_>>());
    assert!(keeps_order::<IndexMap<_, _>>() && keeps_order::<IndexSet<_>>());
    let sets = [HashSet::from([1]), HashSet::from([2])];
    assert_ne!(encode(&vec![&sets[0], &sets[1]]), encode(&vec![&sets[1], &sets[0]]));
}

#[test]
fn every_shape_of_message_comes_back() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Text(String),
        Tree(Tree),
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Empty,
        Full { by: BTreeMap<u8, Option<u8>> },
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Flat {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        absent: Option<u8>,
        #[serde(flatten)]
        rest: Tagged,
    }
    round_trip((u128::MAX, i128::MIN, u64::MAX, 'é', 0.1f32, f64::INFINITY, (), [1u8; 3]));
    round_trip(CString::new([255, 13]).unwrap()); // goes as bytes
    round_trip(vec![Untagged::Text("a".into()), Untagged::Tree(Tree::Number(-1))]);
    round_trip(Flat { absent: None, rest: Tagged::Empty });
    round_trip(Flat { absent: Some(1), rest: Tagged::Full { by: [(1, None), (2, Some(3))].into() } });
    round_trip(json!({"a": [null, 1.5, -2, "b"]}));
}

#[test]
fn bytes_may_be_read_as_a_list() {
    let bytes = c"ab";
    let by_json: Vec<u8> = serde_json::from_value(json!(bytes)).unwrap();
    assert_eq!(decode::<Vec<u8>>(&encode(&bytes)).unwrap(), by_json);
}

#[test]
fn hexadecimal_comes_back_whole_or_is_rejected() {
    let parse = |text: &str| match Request::parse(&json!({"do": "deliver", "message": text})) {
        Request::Deliver(bytes) => Some(bytes),
        _ => None,
    };
    let mut dice = Dice(3 << 32);
    for _ in 0..2000 {
        let bytes: Vec<u8> = dice.some(|dice| dice.below(256) as u8);
        let mut text = to_hex(&bytes);
        assert_eq!(parse(&text), Some(bytes));
        text.insert_str(dice.below(text.len() + 1), ["0", "0g", "é", "+1"][dice.below(4)]);
        assert_eq!(parse(&text), None, "{text}");
    }
}

#[test]
fn damaged_encodings_are_errors() {
    let mut dice = Dice(1 << 32);
    for _ in 0..5000 {
        let mut bytes = encode(&dice.tree(3));
        let at = dice.below(bytes.len());
        assert!(decode::<Tree>(&bytes[..at]).is_err());
        bytes[at] = dice.below(256) as u8;
        // Neither may panic, and whatever can be decoded can be printed.
        let printed = Printer::default().print(&mut Decoder(&bytes));
        assert!(decode::<Tree>(&bytes).is_err() || printed.is_ok(), "{bytes:?}");
    }
}

#[test]
fn reads_are_the_json_that_serde_json_gives() {
    let tree = Tree::Pair(Tree::Leaf.into(), Tree::Number(-7).into());
    let value = (tree, "\"\n\u{2028}", 0.1f32, u128::MAX, Some(1), BTreeMap::from([(1, ())]), c"a");
    assert_eq!(print(&value), Ok(serde_json::to_string(&value).unwrap()));
}

#[test]
fn reads_that_differ_stay_apart() {
    assert_eq!(print(&BTreeMap::from([((1, "a"), 2)])).unwrap(), r#"{"[1,\"a\"]":2}"#);
    assert_ne!(print(&BTreeMap::from([(None::<&str>, 1)])), print(&BTreeMap::from([(Some("null"), 1)])));
    assert_eq!(print(&[Some(None::<u8>)]), Err("Some(null)".into()));
    assert_eq!(print(&f32::NEG_INFINITY), Err("-inf".into()));
}

#[test]
fn calls_are_parsed_as_serde_json_parses_them() {
    let mut dice = Dice(2 << 32);
    let pieces =
        ["0", "7", "7", "120", "4294967296", ",", ",", ",", " ", "-", "]", "[", "]}", r#","calls":["#];
    let heads = [r#"{"do":"batch""#, r#"{"define":[{"do":"x\",\"calls\":[1"}]"#, r#"{"a":{"b":1"#, "{"];
    let mut accepted = 0;
    for _ in 0..20_000 {
        let middle: String = (0..dice.below(6)).map(|_| pieces[dice.below(pieces.len())]).collect();
        let line = format!("{},\"calls\":[{middle}]}}\n", heads[dice.below(heads.len())]);
        let want = serde_json::from_str::<Value>(&line).ok();
        let want = want.and_then(|line| serde_json::from_value::<Vec<usize>>(line["calls"].clone()).ok());
        let mut calls = vec![9];
        let got = parse_line(line.as_bytes(), &mut calls).ok().map(|_| calls);
        accepted += usize::from(got.is_some());
        assert_eq!(got, want, "{line}");
    }
    assert!(accepted > 1000);
}

/// The answers of a session with a list that only grows, after an update at handle 1.
fn answers(start: Type<Vec<u8>>, requests: &[Value]) -> Vec<Value> {
    let of = start
        .update(|list, _| {
            list.extend([7, 8]);
            Ok(())
        })
        .merge(|_, _| ())
        .value(Vec::len);
    let new = json!({"do": "new", "handle": 1, "replica": 0, "replicas": 1});
    let update = json!({"do": "update", "handle": 1, "op": "x", "tag": "r1.1", "time": 1});
    let lines: String = [new, update].iter().chain(requests).map(|request| format!("{request}\n")).collect();
    let mut output = vec![];
    converse(&of, lines.as_bytes(), &mut output).unwrap();
    serde_json::Deserializer::from_slice(&output).into_iter().skip(2).map(Result::unwrap).collect()
}

#[test]
fn a_state_is_shown_as_it_is_identified() {
    let shown = |start| answers(start, &[json!({"do": "show", "handle": 1})])[0]["state"].clone();
    assert_eq!(shown(Type::new(|_, _| vec![])), "[7,8]");
    assert_eq!(shown(Type::hashed(|_, _| vec![])), "[7, 8]");
    assert_eq!(shown(Type::hashed(|_, _| vec![]).dump(Vec::len)), "2");
}

#[test]
fn a_failed_call_leaves_its_handle_empty_and_the_session_alive() {
    let start = Type::new(|_, _| vec![]).clone_with(|_| panic!("boom"));
    let define = ["new", "clone", "read"].map(|verb| json!({"do": verb, "replica": 0, "replicas": 1}));
    let calls = [[0, 2, 0], [1, 2, 1], [2, 2, 0], [0, 1 << 30, 0], [2, 1, 0], [2, 1, 0]].concat();
    let reply = &answers(start, &[json!({"do": "batch", "define": define, "calls": calls})])[0];
    assert_eq!(reply["answers"], json!([0, 1, 2, 3, 4, 4]));
    for (number, part) in [(1, "boom"), (2, "holds no replica"), (3, "too large"), (4, r#"{"value":2}"#)] {
        assert!(reply["define"][number].to_string().contains(part), "{reply}");
    }
}
