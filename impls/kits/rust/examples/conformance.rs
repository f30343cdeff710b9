//! The types of ../../conformance/README.md.

use crdtcheck::{serve, Refused, Type, Update};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, HashMap};

#[derive(Clone, Serialize, Deserialize)]
struct Event {
    tag: String,
    op: String,
    /// The element, the key or the room.
    key: String,
    value: String,
    /// In a list, the tag of the value that is deleted, or that the insert follows.
    names: Option<String>,
    order: (u64, usize),
    seen: BTreeSet<String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Log {
    events: HashMap<String, Event>,
    unsent: Vec<Event>,
    #[serde(skip)]
    merges: u32,
}

impl Log {
    fn record(&mut self, u: &Update, names: Option<String>) -> Result<Vec<Event>, Refused> {
        let key = u.path.first().or(u.args.first()).unwrap_or(&u.element).clone();
        let (tag, op, value) = (u.tag.clone(), u.op.clone(), u.value.clone());
        let event = Event { tag, op, key, value, names, order: (u.time, u.replica), seen: self.tags() };
        self.add(vec![event.clone()]);
        Ok(vec![event])
    }

    fn add(&mut self, events: Vec<Event>) {
        self.events.extend(events.into_iter().map(|event| (event.tag.clone(), event)));
    }

    fn merge(&mut self, from: &Self) {
        self.events.extend(from.events.clone());
    }

    fn tags(&self) -> BTreeSet<String> {
        self.events.keys().cloned().collect()
    }

    fn in_order(&self) -> Vec<&Event> {
        let mut events: Vec<_> = self.events.values().collect();
        events.sort_by_key(|event| event.order);
        events
    }

    /// The events that are latest among those of their key.
    fn latest(&self) -> impl Iterator<Item = &Event> {
        let follows =
            |later: &Event, event: &Event| later.key == event.key && later.seen.contains(&event.tag);
        self.in_order().into_iter().filter(move |event| !self.events.values().any(|e| follows(e, event)))
    }

    fn elements(&self) -> BTreeSet<String> {
        self.latest().filter(|event| event.op == "add").map(|event| event.key.clone()).collect()
    }

    fn update_set(&mut self, u: &Update) -> Result<Vec<Event>, Refused> {
        if u.op == "remove" && !self.elements().contains(&u.element) {
            return Err(Refused);
        }
        self.record(u, None)
    }

    fn list(&self) -> Vec<&Event> {
        let mut list: Vec<&Event> = vec![];
        for insert in self.in_order().into_iter().filter(|event| event.op == "insert") {
            let before = list.iter().position(|event| insert.names.as_ref() == Some(&event.tag));
            list.insert(before.map_or(0, |index| index + 1), insert);
        }
        list.retain(|v| !self.events.values().any(|e| e.op == "delete" && e.names.as_ref() == Some(&v.tag)));
        list
    }

    fn rooms(&self) -> BTreeMap<String, BTreeSet<String>> {
        let mut rooms = BTreeMap::<_, BTreeSet<_>>::new();
        for event in self.events.values() {
            rooms.entry(event.key.clone()).or_default().insert(event.tag.clone());
        }
        rooms
    }

    fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(&self.in_order()).unwrap()
    }

    fn import(&mut self, bytes: Vec<u8>) {
        self.add(serde_json::from_slice(&bytes).unwrap());
    }
}

fn log(name: &str) -> Type<Log> {
    Type::new(|_, _| Log::default()).name(name).update(|log, u| log.record(u, None))
}

fn set(name: &str) -> Type<Log> {
    log(name).spec("add-wins").update(Log::update_set).merge(Log::merge).read(Log::elements)
}

fn counter(name: &str) -> Type<Log> {
    log(name)
        .spec("counter")
        .merge(Log::merge)
        .deliver(Log::add)
        .value(|log| log.events.values().map(|e| if e.op == "increment" { 1 } else { -1 }).sum::<i32>())
        .join(|earlier: Vec<Event>, later| [earlier, later].concat())
        .omits_parked()
        .tolerates(&["unordered", "duplicates"])
}

fn flag(name: &str, most_sent: usize) -> Type<Log> {
    log(name)
        .spec("enable-wins")
        .update(|log, u| log.record(u, None).map(|events| log.unsent.extend(events)))
        .flush(move |log| {
            Some(log.unsent.drain(..).take(most_sent).collect::<Vec<_>>()).filter(|m| !m.is_empty())
        })
        .deliver(Log::add)
        .value(|log| log.latest().any(|event| event.op == "enable"))
}

fn register() -> Type<Log> {
    log("register")
        .spec("multi-value")
        .export(Log::to_bytes)
        .import(Log::import)
        .value(|log| log.latest().map(|event| event.value.clone()).collect::<Vec<_>>())
        .clone_with(Log::clone)
        .dump(Log::to_bytes)
        .show(|log| Vec::from_iter(log.tags()).join(" "))
}

fn map() -> Type<Log> {
    log("map").spec("lww-map").merge(Log::merge).value(|log| {
        let last: HashMap<_, _> = log.in_order().into_iter().map(|event| (&event.key, event)).collect();
        let written = last.into_values().filter(|event| event.op != "unset");
        written.map(|event| (event.key.clone(), event.value.clone())).collect::<HashMap<_, _>>()
    })
}

fn list() -> Type<Log> {
    log("list")
        .spec("strong-list")
        .update(|log, u| {
            let named = u.index.checked_sub((u.op == "insert").into()).map(|i| log.list()[i].tag.clone());
            log.record(u, named)
        })
        .deliver(Log::add)
        .value(|log| log.list().iter().map(|event| event.value.clone()).collect::<Vec<_>>())
}

fn rooms() -> Type<Log> {
    log("rooms")
        .updates(&["book 0", "book 1"])
        .update(
            |log, u| if log.rooms().contains_key(&u.args[0]) { Err(Refused) } else { log.record(u, None) },
        )
        .merge(Log::merge)
        .value(Log::rooms)
        .invariant(|log| match log.rooms().iter().find(|(_, guests)| guests.len() > 1) {
            Some((room, guests)) => Err(format!("room {room} has {} guests", guests.len())),
            None => Ok(()),
        })
}

struct Hidden(Log);

fn hidden(name: &str) -> Type<Hidden> {
    Type::opaque(|_, _| Hidden(Log::default()))
        .name(name)
        .spec("add-wins")
        .update(|hidden, u| hidden.0.update_set(u))
        .read(|hidden| hidden.0.elements())
}

fn noisy() -> Type<Log> {
    set("noisy")
        .update(|log, u| {
            println!("noise");
            log.update_set(u)
        })
        .merge(|log, from| {
            log.merges += 1;
            log.merge(from);
        })
}

fn explode() {
    panic!("boom");
}

fn throws() -> Type<Log> {
    set("throws").merge(|log, from| {
        if from.events.values().any(|event| event.op == "remove" && !log.events.contains_key(&event.tag)) {
            explode();
        }
        log.merge(from);
    })
}

fn main() {
    serve(&[
        &set("set").symmetric().portable().restart_by_serde().build("v1"),
        &counter("counter"),
        &flag("flag", usize::MAX),
        &register(),
        &map(),
        &list(),
        &rooms(),
        &log("kinds").kinds(&["add"]).merge(Log::merge).read(Log::elements),
        &noisy(),
        &hidden("hidden").merge(|hidden, from| hidden.0.merge(&from.0)),
        &hidden("exported")
            .export(|hidden| hidden.0.to_bytes())
            .import(|hidden, bytes| hidden.0.import(bytes)),
        &throws(),
        &set("bad-restart").restart(|log| {
            let mut loaded = log.clone();
            loaded.events.retain(|_, event| event.op != "remove");
            loaded
        }),
        &counter("bad-join").join(|_, later: Vec<Event>| later),
        &flag("bad-flush", 1),
    ])
}
