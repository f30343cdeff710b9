//! The shared types of the crate `yrs`, the Rust port of Yjs.
use crdtcheck::{serve, Type, Update};
use std::collections::BTreeMap;
use yrs::types::{text::YChange, Attrs, ToJson};
use yrs::updates::decoder::Decode;
use yrs::{Array, Doc, GetString, Map, ReadTxn, Text, Transact, TransactionMut, WriteTxn, XmlFragment};

/// A `Doc` is a shared pointer, so its `Clone` is no copy.
fn document(name: &str, edit: fn(&mut TransactionMut, &Update)) -> Type<Doc> {
    let new = |id| {
        let options = yrs::Options::with_client_id(id);
        // Cleaning up is an edit that a replica makes when it receives one, which no history here would record.
        Doc::with_options(yrs::Options { offset_kind: yrs::OffsetKind::Utf16, cleanup_formatting: false, ..options })
    };
    let save = |doc: &Doc| doc.transact().encode_state_as_update_v1(&Default::default());
    let apply = |doc: &mut Doc, bytes: Vec<u8>| {
        doc.transact_mut().apply_update(yrs::Update::decode_v1(&bytes).unwrap()).unwrap()
    };
    Type::opaque(move |id, _| new(yrs::ClientID::new(id as u64 + 1)))
        .name(name)
        // Any order gives the same in the end, but while an update is missing, what is parked depends on the order.
        .tolerates(&["causal", "duplicates"])
        .update(move |doc, u| {
            let mut transaction = doc.transact_mut();
            edit(&mut transaction, u);
            Ok(transaction.encode_update_v1())
        })
        .deliver(apply)
        .export(save)
        // An export does not tell parked updates from applied ones, and a diff leaves them out.
        .dump(move |doc| (save(doc), doc.transact().encode_diff_v1(&Default::default())))
        .import(apply)
        .join(|earlier: Vec<u8>, later| yrs::merge_updates_v1([earlier, later]).unwrap())
        .restart(move |doc| {
            let mut loaded = new(doc.client_id());
            apply(&mut loaded, save(doc));
            loaded
        })
}

fn map() -> Type<Doc> {
    let of = document("Map", |t, u| match u.op.as_str() {
        "write" => _ = t.get_or_insert_map("root").insert(t, u.path[0].as_str(), u.value.as_str()),
        _ => _ = t.get_or_insert_map("root").remove(t, &u.path[0]),
    });
    of.spec("lww-map").value(|doc| doc.get_or_insert_map("root").to_json(&doc.transact()))
}

fn array() -> Type<Doc> {
    let of = document("Array", |t, u| match u.op.as_str() {
        "insert" => _ = t.get_or_insert_array("root").insert(t, u.index as u32, u.value.as_str()),
        _ => t.get_or_insert_array("root").remove(t, u.index as u32),
    });
    of.spec("strong-list").value(|doc| doc.get_or_insert_array("root").to_json(&doc.transact()))
}

fn text() -> Type<Doc> {
    let of = document("Text", |t, u| match u.op.as_str() {
        "insert" => t.get_or_insert_text("root").insert(t, u.index as u32, &u.value),
        _ => t.get_or_insert_text("root").remove_range(t, u.index as u32, 1),
    });
    of.spec("strong-list").value(|doc| doc.get_or_insert_text("root").get_string(&doc.transact()))
}

/// A list of elements, whose tags are the values.
fn xml() -> Type<Doc> {
    let of = document("XmlFragment", |t, u| {
        let (root, index) = (t.get_or_insert_xml_fragment("root"), u.index as u32);
        match u.op.as_str() {
            "insert" => _ = root.insert(t, index, yrs::XmlElementPrelim::empty(u.value.as_str())),
            _ => root.remove_range(t, index, 1),
        }
    });
    of.spec("strong-list").value(|doc| {
        let (root, t) = (doc.get_or_insert_xml_fragment("root"), doc.transact());
        root.children(&t).map(|node| node.into_xml_element().unwrap().tag().to_string()).collect::<String>()
    })
}

/// Types at the end, and makes all bold or plain. It reads each letter with its attributes.
fn rich_text() -> Type<Doc> {
    let of = document("Text-formatted", |t, u| {
        let text = t.get_or_insert_text("root");
        let (length, bold) = (text.len(t), (u.op == "bold").then_some(true));
        match u.op.as_str() {
            "type" => text.push(t, &u.replica.to_string()),
            _ => text.format(t, 0, length, Attrs::from([("bold".into(), bold.into())])),
        }
    });
    of.updates(&["type", "bold", "plain"]).value(|doc| {
        let mut letters = vec![];
        for run in doc.get_or_insert_text("root").diff(&doc.transact(), YChange::identity) {
            let attributes = BTreeMap::from_iter(*run.attributes.unwrap_or_default());
            letters.extend(run.insert.to_string(&doc.transact()).chars().map(|c| (c, attributes.clone())));
        }
        letters
    })
}

fn main() {
    serve(&[&map(), &array(), &text(), &xml(), &rich_text()])
}
