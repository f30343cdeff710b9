//! The text of the crate `cola`. It holds no letters, so a replica keeps them by their author and number.
use cola::{Deletion, Insertion, Replica};
type Document = (Replica, Vec<char>, std::collections::BTreeMap<(u64, usize), char>);

fn deliver((crdt, buffer, letters): &mut Document, (deletion, insertion, value): (Deletion, Insertion, String)) {
    let key = |text: &cola::Text| (text.inserted_by(), text.temporal_range().start);
    letters.extend(value.chars().map(|letter| (key(insertion.text()), letter)));
    let mut ready = crdt.integrate_insertion(&insertion).map(|at| (insertion.text().clone(), at));
    while let Some((text, at)) = ready.take().or_else(|| crdt.backlogged_insertions().next()) {
        buffer.insert(at, letters[&key(&text)]);
    }
    for ranges in [crdt.integrate_deletion(&deletion)].into_iter().chain(crdt.backlogged_deletions()) {
        ranges.into_iter().rev().for_each(|range| _ = buffer.drain(range));
    }
}

fn main() {
    let new = |id, _| -> Document { (Replica::new(99, 0).fork(id as u64 + 1), vec![], Default::default()) };
    let text = crdtcheck::Type::opaque(new).spec("strong-list").tolerates(&["unordered", "duplicates"]);
    let text = text.deliver(deliver).clone_with(Document::clone).value(|(_, buffer, _)| buffer.clone());
    let text = text.dump(|(crdt, b, l)| (crdt.encode(), format!("{:?}", crdt.debug()), b.clone(), l.clone()));
    crdtcheck::serve(&[&text.update(|(crdt, buffer, _), u| {
        let deleted = u.index..u.index + usize::from(u.op == "delete");
        buffer.splice(deleted.clone(), u.value.chars());
        Ok((crdt.deleted(deleted), crdt.inserted(u.index, u.value.chars().count()), u.value.clone()))
    })])
}
