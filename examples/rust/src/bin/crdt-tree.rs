//! The movable tree of the crate `crdt_tree`, as a type of one's own. "move 1 2" puts 1 under 2, and 0 is the root.
use crdt_tree::TreeReplica;

const NODES: [u8; 3] = [1, 2, 3];

fn main() {
    let parent = |tree: &TreeReplica<u8, String, usize>, node| tree.tree().find(&node).map(|n| *n.parent_id());
    let tree = crdtcheck::Type::new(|id, _| TreeReplica::new(id))
        .updates(&["move 1 0", "move 1 2", "move 2 1", "move 2 3", "move 3 1"])
        .tolerates(&["unordered"])
        .update(|tree, u| {
            let op = tree.opmove(u.args[1].parse().unwrap(), u.tag.clone(), u.args[0].parse().unwrap());
            tree.apply_op(op.clone());
            Ok(op)
        })
        .deliver(TreeReplica::apply_op)
        .restart_by_serde()
        .value(|tree| tree.tree().clone())
        .invariant(move |tree| {
            let ancestors = |node| std::iter::successors(Some(node), |node| parent(tree, *node));
            match NODES.into_iter().find(|node| ancestors(*node).nth(NODES.len() + 1).is_some()) {
                Some(node) => Err(format!("there is a cycle above {node}")),
                None => Ok(()),
            }
        });
    crdtcheck::serve(&[&tree])
}
