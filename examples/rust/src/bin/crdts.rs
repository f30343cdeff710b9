//! The types of the crate `crdts`, but for the Orswot, which has a folder of its own.
use crdtcheck::{serve, Type, Update};
use crdts::{ctx::AddCtx, map::Val, merkle_reg::MerkleReg, *};
use serde::{de::DeserializeOwned, Serialize};
use std::{collections::BTreeMap, fmt::Debug};

trait Data: Clone + Serialize + DeserializeOwned + 'static {}
impl<T: Clone + Serialize + DeserializeOwned + 'static> Data for T {}

fn by_operations<S: CmRDT<Op: Data> + Default + Data>(
    name: &str,
    spec: &str,
    prepare: impl Fn(&S, &Update) -> S::Op + Send + Sync + 'static,
) -> Type<S> {
    let of = Type::new(|_, _| S::default()).name(name).spec(spec).portable().restart_by_serde();
    of.deliver(S::apply).update(move |replica, u| {
        let op = prepare(replica, u);
        replica.apply(op.clone());
        Ok(op)
    })
}

/// The crate promises convergence if each actor's operations arrive in order, however often.
fn by_both<S: CmRDT<Op: Data> + CvRDT + Default + Data>(
    name: &str,
    spec: &str,
    prepare: impl Fn(&S, &Update) -> S::Op + Send + Sync + 'static,
) -> Type<S> {
    let of = by_operations(name, spec, prepare).tolerates(&["fifo", "duplicates"]);
    of.merge(|replica, from| replica.merge(from.clone()))
}

fn map<V: Val<usize, Op: Data> + CvRDT + Debug + Data, R: Serialize + 'static>(
    name: &str,
    spec: &str,
    prepare: fn(&V, &Update, AddCtx<usize>) -> V::Op,
    read: fn(&V) -> R,
) -> Type<Map<String, V, usize>> {
    by_both(name, spec, move |map: &Map<String, V, usize>, u| {
        let seen = map.get(&u.path[0]);
        match u.op.as_str() {
            "unset" => map.rm(&u.path[0], seen.derive_rm_ctx()),
            _ => map.update(&u.path[0], seen.derive_add_ctx(u.replica), |value, add| prepare(value, u, add)),
        }
    })
    .value(move |map| map.iter().map(|e| (e.val.0.clone(), read(e.val.1))).collect::<BTreeMap<_, _>>())
}

fn count(counter: &PNCounter<usize>, u: &Update) -> pncounter::Op<usize> {
    match u.op.as_str() {
        "increment" => counter.inc(u.replica),
        _ => counter.dec(u.replica),
    }
}

fn total(counter: &PNCounter<usize>) -> i64 {
    counter.read().try_into().unwrap()
}

fn edit(set: &Orswot<String, usize>, u: &Update, add: AddCtx<usize>) -> orswot::Op<String, usize> {
    match u.op.as_str() {
        "add" => set.add(u.element.clone(), add),
        _ => set.rm(u.element.clone(), set.contains(&u.element).derive_rm_ctx()),
    }
}

/// The specifications of lists need a delete, so this is a type of its own, which asserts where an insert lands.
fn grow_only_list() -> Type<GList<String>> {
    let of = by_both("GList", "none", |list: &GList<String>, u| {
        let index = u.args[0].parse::<usize>().unwrap().min(list.len());
        let op = match index {
            0 => list.insert_before(list.first(), u.tag.clone()),
            _ => list.insert_after(list.get(index - 1), u.tag.clone()),
        };
        let mut after = list.clone();
        after.apply(op.clone());
        assert_eq!(after.get(index).unwrap().value(), &u.tag, "the insert is not at {index}");
        op
    });
    of.updates(&["put 0", "put 1", "put 2"]).value(|list| list.clone().read_into::<Vec<_>>())
}

fn main() {
    type Register = MVReg<String, usize>;
    let write = |register: &Register, u: &Update, add| register.write(u.value.clone(), add);
    serve(&[
        &by_both("GSet", "grow-only", |_: &GSet<String>, u| u.element.clone()).read(GSet::read),
        &by_both("VClock", "grow-counter", |clock: &VClock<usize>, u| clock.inc(u.replica))
            .value(|clock| clock.iter().map(|dot| dot.counter).sum::<u64>()),
        &by_both("GCounter", "grow-counter", |counter: &GCounter<usize>, u| counter.inc(u.replica))
            .value(|counter| u64::try_from(counter.read()).unwrap()),
        &by_both("PNCounter", "counter", count).value(total),
        &by_both("LWWReg", "register", |_: &LWWReg<_, _>, u| LWWReg {
            val: Some(u.value.clone()),
            marker: (u.time, u.replica),
        })
        .value(|register| register.val.clone()),
        &by_both("MVReg", "multi-value", move |r, u| write(r, u, r.read_ctx().derive_add_ctx(u.replica)))
            .value(|register| register.read().val),
        &by_both("MerkleReg", "multi-value", |r: &MerkleReg<_>, u| r.write(u.value.clone(), r.read().hashes()))
            .value(|register| register.read().values().cloned().collect::<Vec<_>>()),
        &grow_only_list(),
        &by_operations("List", "strong-list", |list: &List<String, usize>, u| match u.op.as_str() {
            "insert" => list.insert_index(u.index, u.value.clone(), u.replica),
            _ => list.delete_index(u.index, u.replica).unwrap(),
        })
        .tolerates(&["causal", "duplicates"])
        .value(|list| list.iter().cloned().collect::<String>()),
        &map("Map-MVReg", "map(multi-value)", write, |register| register.read().val),
        &map("Map-Orswot", "map(add-wins)", edit, |set| set.read().val),
        &map("Map-PNCounter", "map(counter)", |counter, u, _| count(counter, u), total),
    ])
}
