//! Each bug, without the checker. The argument names one, and the program succeeds if that bug is still there.
use crdt_kit::prelude::*;
use crdts::{CmRDT, CvRDT, MVReg, Map, Orswot};

fn map_of_registers() {
    let mut map = Map::<&str, MVReg<&str, u8>, u8>::new();
    let write = |map: &mut Map<_, MVReg<_, _>, _>, actor, key, value| {
        map.apply(map.update(key, map.get(&key).derive_add_ctx(actor), |register, add| register.write(value, add)));
    };
    write(&mut map, 1, "a", "x");
    let mut other = map.clone();
    write(&mut other, 2, "b", "old");
    let earlier = other.clone();
    write(&mut other, 2, "b", "new");
    map.merge(other);
    map.merge(earlier);
    let mut values = map.get(&"b").val.unwrap().read().val;
    values.sort();
    assert_eq!(values, ["new", "old"], "an overwritten value is back");
}

fn map_of_sets() {
    let mut map = Map::<&str, Orswot<&str, u8>, u8>::new();
    map.apply(map.update("k", map.get(&"k").derive_add_ctx(1), |set, add| set.add("a", add)));
    let earlier = map.clone();
    map.apply(map.rm("k", map.get(&"k").derive_rm_ctx()));
    map.apply(
        map.update("k", map.get(&"k").derive_add_ctx(1), |set, _| set.rm("a", set.contains(&"a").derive_rm_ctx())),
    );
    map.merge(earlier);
    assert!(map.get(&"k").val.unwrap().contains(&"a").val, "an element of a removed key is back");
}

fn map_of_counters() {
    let mut map = Map::<&str, crdts::PNCounter<u8>, u8>::new();
    map.apply(map.update("k", map.get(&"k").derive_add_ctx(1), |counter, _| counter.dec(1)));
    let earlier = map.clone();
    map.apply(map.rm("k", map.get(&"k").derive_rm_ctx()));
    map.apply(map.update("k", map.get(&"k").derive_add_ctx(1), |counter, _| counter.inc(1)));
    assert_eq!(map.get(&"k").val.unwrap().read(), 1.into());
    map.merge(earlier);
    assert_eq!(map.get(&"k").val.unwrap().read(), 0.into(), "a decrement of a removed key counts again");
}

fn overwritten_in_aw_map() {
    let (mut first, mut second) = (AWMap::new(1), AWMap::new(2));
    second.insert("k", "old");
    first.merge(&second);
    first.insert("k", "new");
    first.merge(&second);
    second.merge(&first);
    assert_eq!([first.get(&"k"), second.get(&"k")], [Some(&"old"); 2], "the later write is lost everywhere");
}

fn compacted_or_set() {
    let (mut first, mut second) = (ORSet::new(1), ORSet::new(2));
    first.insert("a");
    second.merge(&first);
    first.remove(&"a");
    first.compact_tombstones();
    first.merge(&second);
    assert!(first.contains(&"a"), "a removed element is back");
}

fn delta_of_register() {
    let (mut first, mut second) = (MVRegister::new(1), MVRegister::new(2));
    first.set("x");
    second.merge(&first);
    first.apply_delta(&second.delta(&first));
    assert!(first.values().is_empty(), "a delta from an equal replica empties the register");
}

fn delta_of_list() {
    let (mut first, mut second) = (Rga::new(1), Rga::new(2));
    first.insert_at(0, 'a').unwrap();
    second.merge(&first);
    second.insert_at(1, 'b').unwrap();
    first.apply_delta(&second.delta(&first));
    assert_eq!([first.to_vec(), second.to_vec()], [['b', 'a'], ['a', 'b']], "the replicas differ");
}

fn repeated_in_backlog() {
    let mut first = cola::Replica::new(1, 0);
    let mut second = first.fork(2);
    let (_late, deletion) = (first.inserted(0, 1), first.deleted(0..1));
    assert!(second.integrate_deletion(&deletion).is_empty());
    assert!(std::panic::catch_unwind(move || second.integrate_deletion(&deletion)).is_err(), "it panics");
}

fn main() {
    match std::env::args().nth(1).unwrap_or_default().as_str() {
        "Map-MVReg" => map_of_registers(),
        "Map-Orswot" => map_of_sets(),
        "Map-PNCounter" => map_of_counters(),
        "AWMap" => overwritten_in_aw_map(),
        "ORSet-compacted" => compacted_or_set(),
        "MVRegister-delta" => delta_of_register(),
        "Rga-delta" => delta_of_list(),
        "cola" => repeated_in_backlog(),
        other => panic!("no bug is named {other:?}"),
    }
}
