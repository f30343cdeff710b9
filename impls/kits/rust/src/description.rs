//! What the user says of a type. Messages and reads lose their Rust types here, and are encoded values from then on.

use crate::decode::{decode, Decoder};
use crate::encode::Encoder;
use crate::json::Printer;
use crate::Update;
use serde::de::{value::Error, DeserializeOwned};
use serde::Serialize;
use serde_json::{json, Value};
use std::any::{type_name, TypeId};
use std::fmt::Debug;
use std::hash::Hash;

/// What [`Type::update`] returns if the library rejects an update, or cannot express it. It must change nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refused;

/// A closure that may be absent, and that all connections share.
macro_rules! optional {
    ($($signature:tt)*) => { Option<Box<dyn Send + Sync + $($signature)*>> };
}

pub(crate) type Done = Result<(), Error>;
pub(crate) type Describe<S> = Box<dyn Send + Sync + Fn(&S, &mut Encoder) -> Done>;

/// A function that gives or takes a message or a state, and the type of that.
pub(crate) struct Carried {
    pub by: &'static str,
    pub id: TypeId,
    pub name: &'static str,
}

/// The description of a replicated data type whose replicas are of type `S`.
///
/// It needs [`update`](Self::update), [`read`](Self::read) or [`value`](Self::value), and a way to exchange:
/// [`merge`](Self::merge) or [`import`](Self::import) makes it state-based, [`deliver`](Self::deliver) op-based,
/// and both delta-based. A panic in any closure is a violation, so `unwrap` the library's errors.
///
/// The closures are shared between threads. A replica stays on one, so `S` need not be `Send`.
#[must_use = "nothing is checked until check, random, sweep or serve is called"]
#[allow(clippy::type_complexity)]
pub struct Type<S> {
    /// The fields of the answer to hello that the user has set.
    pub(crate) claims: Value,
    pub(crate) carried: Vec<Carried>,
    pub(crate) new: Box<dyn Send + Sync + Fn(usize, usize) -> S>,
    /// Encodes the message if it is given an encoder.
    pub(crate) update: optional!(Fn(&mut S, &Update, Option<&mut Encoder>) -> Result<Done, Refused>),
    pub(crate) merge: optional!(Fn(&mut S, &S)),
    pub(crate) deliver: optional!(Fn(&mut S, &[u8]) -> Done),
    pub(crate) read: Option<Describe<S>>,
    /// The field of the answer that holds a read.
    pub(crate) read_as: &'static str,
    pub(crate) invariant: optional!(Fn(&S) -> Result<(), String>),
    pub(crate) export: Option<Describe<S>>,
    pub(crate) import: optional!(Fn(&mut S, &[u8]) -> Done),
    pub(crate) flush: optional!(Fn(&mut S, &mut Encoder) -> Option<Done>),
    pub(crate) join: optional!(Fn(&[u8], &[u8], &mut Encoder) -> Done),
    pub(crate) restart: optional!(Fn(&S) -> Result<S, Error>),
    pub(crate) clone: optional!(Fn(&S) -> S),
    pub(crate) dump: Option<Describe<S>>,
    pub(crate) show: optional!(Fn(&S) -> String),
    /// Shows a state whose dump is what `Hash` writes, which cannot be printed.
    pub(crate) debug: Option<fn(&S) -> String>,
}

impl<S: 'static> Type<S> {
    /// A type that is copied by `Clone` and identified by `Serialize`. `new` makes an empty replica, given its
    /// number from 0 and how many there are.
    ///
    /// The order of a `HashMap` or `HashSet` does not count, and every other order does. What `Serialize` leaves
    /// out, as `#[serde(skip)]` does, is not seen, and can hide a fault if it affects behaviour. If clones share
    /// something mutable through `Rc` or `Arc`, use [`opaque`](Self::opaque).
    pub fn new(new: impl Fn(usize, usize) -> S + Send + Sync + 'static) -> Self
    where
        S: Clone + Serialize,
    {
        Self::opaque(new).derived(Box::new(|replica, to| to.put(replica)))
    }

    /// As [`new`](Self::new), but identified by `Hash`, which must cover every field, and shown by `Debug`.
    pub fn hashed(new: impl Fn(usize, usize) -> S + Send + Sync + 'static) -> Self
    where
        S: Clone + Hash + Debug,
    {
        let hashed = Self::opaque(new).derived(Box::new(|replica, to| {
            replica.hash(to);
            Ok(())
        }));
        Self { debug: Some(|replica| format!("{replica:?}")), ..hashed }
    }

    /// As [`new`](Self::new), for a type with no traits. The checker rebuilds each state by replaying the calls
    /// that made it, which is slower. It identifies states by [`dump`](Self::dump), or else by
    /// [`export`](Self::export) if there is no [`flush`](Self::flush). With neither, a pass proves less.
    pub fn opaque(new: impl Fn(usize, usize) -> S + Send + Sync + 'static) -> Self {
        Self {
            claims: json!({}),
            carried: vec![],
            new: Box::new(new),
            update: None,
            merge: None,
            deliver: None,
            read: None,
            read_as: "",
            invariant: None,
            export: None,
            import: None,
            flush: None,
            join: None,
            restart: None,
            clone: None,
            dump: None,
            show: None,
            debug: None,
        }
    }

    /// Nothing tells whether a trait covers every field, so the checker is never told that it does.
    fn derived(self, dump: Describe<S>) -> Self
    where
        S: Clone,
    {
        let derived = Self { clone: Some(Box::new(S::clone)), dump: Some(dump), ..self };
        derived.claim("cloned_by", "fields").claim("dumped_by", "some fields")
    }

    fn claim(mut self, field: &str, value: impl Into<Value>) -> Self {
        self.claims[field] = value.into();
        self
    }

    fn carries<M: 'static>(mut self, by: &'static str) -> Self {
        self.carried.retain(|earlier| earlier.by != by);
        self.carried.push(Carried { by, id: TypeId::of::<M>(), name: type_name::<M>() });
        self
    }

    /// Names the type in reports, and for [`serve`](crate::serve).
    pub fn name(self, name: &str) -> Self {
        self.claim("name", name)
    }

    /// Claims a specification, such as `add-wins`; `crdtcheck list` names them. Without one, convergence alone is checked.
    pub fn spec(self, spec: &str) -> Self {
        self.claim("spec", spec)
    }

    /// Lists the values of [`Update::op`] that the type knows. By default they are the specification's.
    pub fn kinds(self, kinds: &[&str]) -> Self {
        self.claim("kinds", kinds)
    }

    /// Declares a type of your own by its updates, such as `book 0`. It has no `spec` or `kinds`.
    pub fn updates(self, updates: &[&str]) -> Self {
        self.claim("updates", updates)
    }

    /// Tells [`sweep`](Self::sweep) what the type claims to withstand: the name of its weakest network, and any of
    /// `duplicates`, `gaps` and `skew`.
    pub fn tolerates(self, hazards: &[&str]) -> Self {
        self.claim("tolerates", hazards)
    }

    /// Gives a string that changes with your code, so that checkpoints of other code are not resumed.
    pub fn build(self, build: &str) -> Self {
        self.claim("build", build)
    }

    /// Promises that renaming replicas or elements only renames the outcome. It is false of a type that breaks
    /// ties by id, and a false promise can hide a fault.
    pub fn symmetric(self) -> Self {
        self.claim("symmetric", true)
    }

    /// Promises that a state does not depend on the replica that holds it: `new` ignores its first argument, and
    /// `update` uses [`Update::replica`]. It saves most calls, and a false promise can hide a fault.
    pub fn portable(self) -> Self {
        self.claim("portable", true)
    }

    /// Declares that a state leaves out the messages that its replica has parked because they came early.
    pub fn omits_parked(self) -> Self {
        self.claim("omits_parked", true)
    }

    /// Makes an update at its source, and returns the message for [`deliver`](Self::deliver). Without `deliver`,
    /// or with [`flush`](Self::flush), the message is not used, so return `Ok(())`.
    pub fn update<M: Serialize + 'static>(
        mut self,
        update: impl Fn(&mut S, &Update) -> Result<M, Refused> + Send + Sync + 'static,
    ) -> Self {
        self.update = Some(Box::new(move |replica, u, to| {
            update(replica, u).map(|message| to.map_or(Ok(()), |to| to.put(&message)))
        }));
        self.carries::<M>("update")
    }

    /// Merges the second replica's state into the first.
    pub fn merge(self, merge: impl Fn(&mut S, &S) + Send + Sync + 'static) -> Self {
        Self { merge: Some(Box::new(merge)), ..self }
    }

    /// Applies another replica's message.
    pub fn deliver<M: DeserializeOwned + 'static>(
        mut self,
        deliver: impl Fn(&mut S, M) + Send + Sync + 'static,
    ) -> Self {
        self.deliver =
            Some(Box::new(move |replica, bytes| decode(bytes).map(|message| deliver(replica, message))));
        self.carries::<M>("deliver")
    }

    /// Reads a set: any collection of strings or numbers, in any order.
    pub fn read<R: Serialize>(self, read: impl Fn(&S) -> R + Send + Sync + 'static) -> Self {
        Self { read: Some(encoding(read)), read_as: "elements", ..self }
    }

    /// Reads any type but a set. Values are compared as JSON, in which a map may have any keys and a `HashSet`
    /// is a sorted list.
    pub fn value<R: Serialize>(self, value: impl Fn(&S) -> R + Send + Sync + 'static) -> Self {
        Self { read: Some(encoding(value)), read_as: "value", ..self }
    }

    /// Tests each state that is read. An error is a violation, and says why.
    pub fn invariant(self, invariant: impl Fn(&S) -> Result<(), String> + Send + Sync + 'static) -> Self {
        Self { invariant: Some(Box::new(invariant)), ..self }
    }

    /// Gives the state as it would travel. With [`import`](Self::import) it stands in for `merge`.
    pub fn export<E: Serialize + 'static>(self, export: impl Fn(&S) -> E + Send + Sync + 'static) -> Self {
        Self { export: Some(encoding(export)), ..self }.carries::<E>("export")
    }

    /// Merges a state that [`export`](Self::export) gave.
    pub fn import<E: DeserializeOwned + 'static>(
        mut self,
        import: impl Fn(&mut S, E) + Send + Sync + 'static,
    ) -> Self {
        self.import = Some(Box::new(move |replica, bytes| decode(bytes).map(|state| import(replica, state))));
        self.carries::<E>("import")
    }

    /// Gives one message for all the updates since the last flush, or `None` if there is nothing to send.
    pub fn flush<M: Serialize + 'static>(
        mut self,
        flush: impl Fn(&mut S) -> Option<M> + Send + Sync + 'static,
    ) -> Self {
        self.flush = Some(Box::new(move |replica, to| flush(replica).map(|message| to.put(&message))));
        self.carries::<M>("flush")
    }

    /// Combines two deltas of one replica, the earlier first.
    pub fn join<M: Serialize + DeserializeOwned + 'static>(
        mut self,
        join: impl Fn(M, M) -> M + Send + Sync + 'static,
    ) -> Self {
        self.join = Some(Box::new(move |earlier, later, to| to.put(&join(decode(earlier)?, decode(later)?))));
        self.carries::<M>("join")
    }

    /// Saves a replica with the library's own encoding, and loads it again.
    pub fn restart(self, restart: impl Fn(&S) -> S + Send + Sync + 'static) -> Self {
        Self { restart: Some(Box::new(move |replica| Ok(restart(replica)))), ..self }
    }

    /// As [`restart`](Self::restart), through the type's own `Serialize` and `Deserialize`.
    pub fn restart_by_serde(self) -> Self
    where
        S: Serialize + DeserializeOwned,
    {
        let restart = |replica: &S| {
            let mut saved = Encoder::default();
            saved.put(replica)?;
            decode(&saved.bytes)
        };
        Self { restart: Some(Box::new(restart)), ..self }
    }

    /// Makes an independent copy of a replica, in place of `Clone`.
    pub fn clone_with(self, clone: impl Fn(&S) -> S + Send + Sync + 'static) -> Self {
        Self { clone: Some(Box::new(clone)), ..self }.claim("cloned_by", ())
    }

    /// Identifies a state by what this returns. At one replica, equal dumps must mean equal behaviour.
    pub fn dump<D: Serialize>(self, dump: impl Fn(&S) -> D + Send + Sync + 'static) -> Self {
        Self { dump: Some(encoding(dump)), debug: None, ..self }.claim("dumped_by", ())
    }

    /// Describes a state for people, in counterexamples. By default its dump is shown.
    pub fn show(self, show: impl Fn(&S) -> String + Send + Sync + 'static) -> Self {
        Self { show: Some(Box::new(show)), ..self }
    }
}

impl<S> Type<S> {
    /// What identifies a state. An export leaves out what is still to be flushed.
    pub(crate) fn identity(&self) -> Option<&Describe<S>> {
        self.dump.as_ref().or(self.export.as_ref().filter(|_| self.flush.is_none()))
    }

    pub(crate) fn shown(&self, replica: &S) -> Option<Result<String, Error>> {
        if let Some(text) =
            self.show.as_ref().map(|show| show(replica)).or_else(|| Some(self.debug?(replica)))
        {
            return Some(Ok(text));
        }
        let mut dump = Encoder::default();
        Some(
            self.identity()?(replica, &mut dump)
                .and_then(|()| Printer::default().print(&mut Decoder(&dump.bytes))),
        )
    }
}

fn encoding<S, T: Serialize>(describe: impl Fn(&S) -> T + Send + Sync + 'static) -> Describe<S> {
    Box::new(move |replica, to| to.put(&describe(replica)))
}
