//! The Orswot of the crate `crdts`, held to add-wins by Stateright. Every step runs the crate's own code.
//!
//! Usage: orswot-stateright REPLICAS UPDATES ELEMENTS THREADS
//!
//! A replica merges the present state of any replica, or the state right after any update. It removes only
//! elements that it lists, unless ABSENT=1. With MUTANT=1 all replicas add as one actor, which must give a violation.

mod replica;

use replica::{Replica, View, MOST};
use stateright::{Checker, Model, Property};
use std::process::ExitCode;
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const ADD_WINS: &str = "add-wins";

#[derive(Clone, Copy, Hash, PartialEq)]
struct Update {
    at: u8,
    element: u8,
    adds: bool,
}

/// An update, and the state that it left, which may be merged late.
#[derive(Clone, Hash, PartialEq)]
struct Event {
    update: Update,
    left: Arc<Replica>,
}

impl Event {
    fn is_in(&self, view: &View) -> bool {
        let at = usize::from(self.update.at);
        view[at] >= self.left.view[at]
    }
}

#[derive(Clone, Hash, PartialEq)]
struct System {
    replicas: Box<[Arc<Replica>]>,
    /// In the order of the replicas, so that interleavings collapse.
    history: Arc<[Event]>,
}

impl System {
    fn source(&self, number: usize) -> &Replica {
        self.replicas.get(number).unwrap_or_else(|| &self.history[number - self.replicas.len()].left)
    }

    /// The elements with an add in the view that no remove in the view has seen.
    fn add_wins(&self, view: &View) -> u8 {
        let seen =
            |adds| self.history.iter().filter(move |event| event.update.adds == adds && event.is_in(view));
        let undoes = |remove: &Event, add: &Event| {
            remove.update.element == add.update.element && add.is_in(&remove.left.view)
        };
        let standing = seen(true).filter(|add| !seen(false).any(|remove| undoes(remove, add)));
        standing.fold(0, |elements, add| elements | 1 << add.update.element)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Update(Update),
    Merge { into: usize, source: usize },
}

struct Bounds {
    replicas: u8,
    updates: usize,
    elements: u8,
    removes_absent: bool,
    mutant: bool,
}

impl Model for Bounds {
    type State = System;
    type Action = Step;

    fn init_states(&self) -> Vec<System> {
        let replicas = (0..self.replicas).map(|_| Arc::new(Replica::empty())).collect();
        vec![System { replicas, history: Arc::new([]) }]
    }

    fn actions(&self, system: &System, steps: &mut Vec<Step>) {
        for source in 0..system.replicas.len() + system.history.len() {
            if (0..source).all(|earlier| system.source(earlier) != system.source(source)) {
                steps.extend((0..system.replicas.len()).map(|into| Step::Merge { into, source }));
            }
        }
        if system.history.len() == self.updates {
            return;
        }
        for (at, replica) in (0..).zip(&system.replicas) {
            for element in 0..self.elements {
                steps.push(Step::Update(Update { at, element, adds: true }));
                if self.removes_absent || replica.elements & 1 << element != 0 {
                    steps.push(Step::Update(Update { at, element, adds: false }));
                }
            }
        }
    }

    fn next_state(&self, system: &System, step: Step) -> Option<System> {
        let (at, changed, history) = match step {
            Step::Merge { into, source } => {
                let merged = system.replicas[into].after_merge(system.source(source))?;
                (into, Arc::new(merged), system.history.clone())
            }
            Step::Update(update) => {
                let (at, actor) = (usize::from(update.at), if self.mutant { 0 } else { update.at });
                let left = Arc::new(system.replicas[at].after_update(at, actor, update.element, update.adds));
                let place = system.history.partition_point(|event| event.update.at <= update.at);
                let (before, after) = system.history.split_at(place);
                let event = Event { update, left: left.clone() };
                (at, left, before.iter().cloned().chain([event]).chain(after.iter().cloned()).collect())
            }
        };
        let mut replicas = system.replicas.clone();
        replicas[at] = changed;
        Some(System { replicas, history })
    }

    fn properties(&self) -> Vec<Property<Self>> {
        vec![Property::always(ADD_WINS, |_, system: &System| {
            system.replicas.iter().all(|replica| replica.elements == system.add_wins(&replica.view))
        })]
    }
}

fn main() -> ExitCode {
    let numbers: Option<Vec<u8>> = std::env::args().skip(1).map(|word| word.parse().ok()).collect();
    let (replicas, updates, elements, threads) = match numbers.as_deref() {
        Some(&[r, u, e, t]) if r.min(e).min(t) > 0 && usize::from(r.max(e)) <= MOST => {
            (r, u.into(), e, t.into())
        }
        _ => {
            eprintln!("usage: orswot-stateright REPLICAS UPDATES ELEMENTS THREADS, with up to {MOST} replicas and elements");
            return ExitCode::from(2);
        }
    };
    let is_on = |name| std::env::var_os(name).is_some_and(|value| value == "1");
    let bounds =
        Bounds { replicas, updates, elements, removes_absent: is_on("ABSENT"), mutant: is_on("MUTANT") };
    let search = bounds.checker().threads(threads).spawn_dfs().join();
    let violated = search.discovery(ADD_WINS).is_some();
    println!("{} states, {}", search.unique_state_count(), if violated { "violated" } else { "holds" });
    ExitCode::from(u8::from(violated))
}
