//! The Orswot of the crate `crdts`, which merges states and applies operations. "state" or "op" keeps to one.
use crdtcheck::{serve, Type};
use crdts::{CmRDT, CvRDT, Orswot};
use smol_str::SmolStr;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let orswot = Type::new(|_, _| Orswot::<SmolStr, u8>::new()).name("crdts Orswot").spec("add-wins");
    let orswot = orswot.portable().tolerates(&["fifo", "duplicates"]).restart_by_serde();
    let orswot = orswot.read(|set| set.read().val).update(|set, u| {
        let element = SmolStr::new(&u.element);
        let seen = set.contains(&element);
        let op = match u.op.as_str() {
            "add" => set.add(element, seen.derive_add_ctx(u.replica as u8)),
            _ => set.rm(element, seen.derive_rm_ctx()),
        };
        set.apply(op.clone());
        Ok(op)
    });
    let merge = |set: &mut Orswot<_, _>, from: &Orswot<_, _>| set.merge(from.clone());
    serve(&[&match std::env::args().nth(1).as_deref() {
        Some("state") => orswot.merge(merge),
        Some("op") => orswot.deliver(Orswot::apply),
        _ => orswot.merge(merge).deliver(Orswot::apply),
    }])
}
