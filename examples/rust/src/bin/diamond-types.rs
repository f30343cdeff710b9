//! The text of the crate `diamond-types`. Replicas exchange their encoded logs.
use diamond_types::list::{encoding::ENCODE_FULL, ListCRDT};

fn main() {
    let text = crdtcheck::Type::opaque(|_, _| ListCRDT::new())
        .spec("strong-list")
        .portable()
        .update(|text, u| {
            let agent = text.get_or_create_agent_id(&format!("r{}", u.replica));
            Ok(match u.op.as_str() {
                "insert" => text.insert(agent, u.index, &u.value),
                _ => text.delete(agent, u.index..u.index + 1),
            })
        })
        .export(|text| text.oplog.encode(ENCODE_FULL))
        .import(|text, log: Vec<u8>| _ = text.merge_data_and_ff(&log).unwrap())
        .restart(|text| ListCRDT::load_from(&text.oplog.encode(ENCODE_FULL)).unwrap())
        .clone_with(ListCRDT::clone)
        .dump(|text| format!("{:?} {:?} {}", text.oplog, text.branch.local_version(), text.branch.content()))
        .value(|text| text.branch.content().to_string());
    crdtcheck::serve(&[&text])
}
