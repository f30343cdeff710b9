//! One element of a set with add, remove and removeWins; see docs/speed.md.
//! `run` builds it and passes the thread count and `on` or `off` for symmetry.

mod state;

use bytemuck::Zeroable;
use state::{Replica, State, ADD, N, R, REMOVE, REMOVE_WINS, STALE};
use stateright::{Checker, Model, Property};

// Stateright allocates a path for each new state.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const INVARIANT: &str = "lookup equals oracle";

#[derive(Clone, PartialEq)]
enum Action {
    Issue(usize, u8),
    /// The replica and the result of its merge.
    Merge(usize, Replica),
}

struct RwSet;

impl Model for RwSet {
    type State = State;
    type Action = Action;

    fn init_states(&self) -> Vec<State> {
        vec![State::zeroed()]
    }

    fn actions(&self, state: &State, actions: &mut Vec<Action>) {
        let snapshots = if STALE { state.ops() } else { &[] };
        for (i, me) in state.replicas.iter().enumerate() {
            if state.ops().len() < N {
                actions.extend([Action::Issue(i, ADD), Action::Issue(i, REMOVE_WINS)]);
                if me.lookup() {
                    actions.push(Action::Issue(i, REMOVE));
                }
            }
            let first = actions.len();
            let others = (0..R).filter(|&j| j != i).map(|j| &state.replicas[j]);
            for source in others.chain(snapshots.iter().map(|op| &op.at)) {
                // Self-loops and repeats are dropped before Stateright pays to hash them.
                let merged = me.merge(source);
                let action = Action::Merge(i, merged);
                if merged != *me && !actions[first..].contains(&action) {
                    actions.push(action);
                }
            }
        }
    }

    fn next_state(&self, state: &State, action: Action) -> Option<State> {
        let mut next = *state;
        match action {
            Action::Issue(i, kind) => next.issue(i, kind),
            Action::Merge(i, merged) => next.replicas[i] = merged,
        }
        Some(next)
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always(INVARIANT, |_, state: &State| state.correct())]
    }
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let [_, threads, symmetry] = &args[..] else {
        panic!("usage: rwset THREADS on|off");
    };
    let mut builder = RwSet.checker().threads(threads.parse().expect("THREADS must be a number"));
    if symmetry != "off" {
        builder = builder.symmetry_fn(State::representative);
    }
    // Only the depth-first search applies symmetry.
    let checker = builder.spawn_dfs().join();
    println!("{} states", checker.unique_state_count());
    match checker.discovery(INVARIANT) {
        Some(_) => println!("violated: {INVARIANT}"),
        None => println!("holds: {INVARIANT}"),
    }
    // Freeing the table of states is no part of the search.
    std::process::exit(0);
}
