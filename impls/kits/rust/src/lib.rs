//! Check a CRDT on every schedule within bounds, from `cargo test`.
//!
//! Describe it with a [`Type`], then call [`Type::check`], [`Type::random`] or [`Type::sweep`] in a test, or
//! [`serve`] it to the command line. The search itself runs in the `crdtcheck` binary.
//!
//! ```no_run
//! use std::collections::BTreeSet;
//!
//! crdtcheck::Type::new(|_replica, _replicas| BTreeSet::new())
//!     .kinds(&["add"])
//!     .update(|set, u| Ok(set.insert(u.element.clone())))
//!     .merge(|set, from| set.extend(from.iter().cloned()))
//!     .read(|set| set.clone())
//!     .check(&["--ops=4"]);
//! ```
#![warn(missing_docs)]

mod decode;
mod description;
mod encode;
mod hello;
mod json;
mod panics;
mod replicas;
mod request;
mod runner;
mod serve;
mod session;
#[cfg(test)]
mod tests;

pub use description::{Refused, Type};
pub use request::Update;
pub use serve::{serve, AnyType};
