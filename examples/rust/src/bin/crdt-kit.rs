//! The types of the crate `crdt-kit`. With the second argument "delta", a merge goes by `delta` and `apply_delta`.
use crdt_kit::{clock::HybridTimestamp, prelude::*};
use crdtcheck::{serve, Refused, Type, Update};
use serde::{de::DeserializeOwned, Serialize};
use std::collections::BTreeMap;

fn described<S: DeltaCrdt + Clone + Serialize + DeserializeOwned + 'static>(
    (name, spec): (&str, &str),
    new: fn(NodeId) -> S,
    update: fn(&mut S, &Update),
) -> Type<S> {
    let of = Type::new(move |id, _| new(id as NodeId)).name(name).spec(spec).restart_by_serde();
    let of = of.update(move |replica, u| {
        update(replica, u);
        Ok(())
    });
    match std::env::args().nth(2).as_deref() {
        Some("delta") => of.merge(|replica, from| replica.apply_delta(&from.delta(replica))),
        _ => of.merge(S::merge),
    }
}

fn time(u: &Update) -> HybridTimestamp {
    HybridTimestamp { physical: u.time, logical: 0, node_id: u.replica as u16 }
}

fn list<'a>(items: impl Iterator<Item = &'a String>) -> Vec<String> {
    items.cloned().collect()
}

fn object<'a>(entries: impl Iterator<Item = (&'a String, &'a String)>) -> BTreeMap<String, String> {
    entries.map(|(key, value)| (key.clone(), value.clone())).collect()
}

fn or_set(name: &str) -> Type<ORSet<String>> {
    described((name, "add-wins"), ORSet::new, |set, u| match u.op.as_str() {
        "add" => set.insert(u.element.clone()),
        _ => _ = set.remove(&u.element),
    })
    .read(|set| list(set.iter()))
}

fn main() {
    let register = |_| LWWRegister::with_timestamp(None, HybridTimestamp::zero());
    serve(&[
        &described(("GCounter", "grow-counter"), GCounter::new, |c, _| c.increment()).value(GCounter::value),
        &described(("PNCounter", "counter"), PNCounter::new, |counter, u| match u.op.as_str() {
            "increment" => counter.increment(),
            _ => counter.decrement(),
        })
        .value(PNCounter::value),
        &described(("LWWRegister", "register"), register, |r, u| r.set_with_timestamp(Some(u.value.clone()), time(u)))
            .value(|register| register.value().clone()),
        &described(("MVRegister", "multi-value"), MVRegister::new, |register, u| register.set(u.value.clone()))
            .value(|register| list(register.values().into_iter())),
        &described(("GSet", "grow-only"), |_| GSet::new(), |set, u| _ = set.insert(u.element.clone()))
            .read(|set| list(set.iter())),
        &described(("TwoPSet", "two-phase"), |_| TwoPSet::new(), |_, _| ())
            .update(|set, u| match u.op.as_str() {
                "add" => Ok(set.insert(u.element.clone())),
                _ => set.remove(&u.element).then_some(true).ok_or(Refused),
            })
            .read(|set| list(set.iter())),
        &or_set("ORSet"),
        // A restart stands for compacting, which the crate calls safe at any time.
        &or_set("ORSet-compacted").restart(|set| {
            let mut compacted = set.clone();
            compacted.compact_tombstones();
            compacted
        }),
        &described(
            ("LWWMap", "lww-map"),
            |_| LWWMap::new(),
            |map, u| match u.op.as_str() {
                "write" => map.insert(u.path[0].clone(), u.value.clone(), time(u)),
                _ => _ = map.remove(&u.path[0], time(u)),
            },
        )
        .value(|map| object(map.iter())),
        &described(("AWMap", "map(register)"), AWMap::new, |map, u| match u.op.as_str() {
            "write" => map.insert(u.path[0].clone(), u.value.clone()),
            _ => _ = map.remove(&u.path[0]),
        })
        .value(|map| object(map.iter())),
        &described(("Rga", "strong-list"), Rga::new, |list, u| match u.op.as_str() {
            "insert" => list.insert_at(u.index, u.value.clone()).unwrap(),
            _ => _ = list.remove(u.index).unwrap(),
        })
        .value(Rga::to_vec),
        &described(("TextCrdt", "strong-list"), TextCrdt::new, |text, u| match u.op.as_str() {
            "insert" => text.insert_str(u.index, &u.value).unwrap(),
            _ => text.remove(u.index).unwrap(),
        })
        .value(TextCrdt::to_string),
    ])
}
