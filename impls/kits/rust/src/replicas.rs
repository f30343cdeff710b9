//! The replicas of one session, and the calls on them.

use crate::encode::Encoder;
use crate::request::Request;
use crate::{panics, Refused, Type};
use serde::de::{value::Error, Error as _};

/// The checker reuses handles, so they are small, and index a vector.
const MOST_HANDLES: usize = 1 << 26;

/// What a call gave. Its content is in [`Replicas::output`].
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outcome {
    Nothing,
    Refused,
    Message,
    Export,
    Dump,
    /// Plain text.
    Shown,
    /// A value, and then why the invariant is broken, if it is.
    Read,
    /// Plain text.
    Failed,
}

pub(crate) struct Replicas<'a, S> {
    of: &'a Type<S>,
    held: Vec<Option<S>>,
    pub output: Encoder,
}

#[cold]
fn no_replica(handle: usize) -> Error {
    Error::custom(format!("the handle {handle} holds no replica"))
}

fn offered<T>(function: Option<T>) -> Result<T, Error> {
    function.ok_or_else(|| Error::custom("the type does not offer this request"))
}

fn at<S>(held: &mut [Option<S>], handle: usize) -> Result<&mut S, Error> {
    held.get_mut(handle).and_then(Option::as_mut).ok_or_else(|| no_replica(handle))
}

impl<'a, S> Replicas<'a, S> {
    pub fn new(of: &'a Type<S>) -> Self {
        panics::install_hook();
        Self { of, held: vec![], output: Encoder::default() }
    }

    #[inline]
    pub fn call(&mut self, request: &Request, handle: usize, from: usize) -> Outcome {
        self.output.clear();
        let failure = match panics::catch(|| self.try_call(request, handle, from)) {
            Ok(Ok(outcome)) => return outcome,
            Ok(Err(error)) => error.to_string(),
            Err(panic) => panic,
        };
        self.output.bytes = failure.into();
        Outcome::Failed
    }

    #[inline]
    fn try_call(&mut self, request: &Request, handle: usize, from: usize) -> Result<Outcome, Error> {
        let Self { of, held, output } = self;
        match request {
            Request::New { replica, replicas } => {
                vacate(held, handle)?;
                held[handle] = Some((of.new)(*replica, *replicas));
            }
            Request::Clone => {
                vacate(held, handle)?;
                held[handle] = Some(offered(of.clone.as_ref())?(at(held, from)?));
            }
            Request::Drop => drop(held.get_mut(handle).and_then(Option::take)),
            Request::Merge => match held.get_disjoint_mut([handle, from]) {
                Ok([Some(replica), Some(source)]) => offered(of.merge.as_ref())?(replica, source),
                _ => {
                    return Err(Error::custom(format!(
                        "the handles {handle} and {from} do not hold two replicas"
                    )))
                }
            },
            Request::Deliver(message) => offered(of.deliver.as_ref())?(at(held, handle)?, message)?,
            Request::Import(state) => offered(of.import.as_ref())?(at(held, handle)?, state)?,
            Request::Restart => {
                let replica = at(held, handle)?;
                *replica = offered(of.restart.as_ref())?(replica)?;
            }
            Request::Update(update) => {
                let sends = of.deliver.is_some() && of.flush.is_none();
                match offered(of.update.as_ref())?(at(held, handle)?, update, sends.then_some(output)) {
                    Err(Refused) => return Ok(Outcome::Refused),
                    Ok(encoded) if sends => return encoded.and(Ok(Outcome::Message)),
                    Ok(_) => {}
                }
            }
            Request::Flush => {
                if let Some(encoded) = offered(of.flush.as_ref())?(at(held, handle)?, output) {
                    return encoded.and(Ok(Outcome::Message));
                }
            }
            Request::Join(earlier, later) => {
                return offered(of.join.as_ref())?(earlier, later, output).and(Ok(Outcome::Message))
            }
            Request::Export => {
                return offered(of.export.as_ref())?(at(held, handle)?, output).and(Ok(Outcome::Export))
            }
            Request::Dump => {
                return offered(of.identity())?(at(held, handle)?, output).and(Ok(Outcome::Dump))
            }
            Request::Show => {
                output.bytes = offered(of.shown(at(held, handle)?))??.into();
                return Ok(Outcome::Shown);
            }
            Request::Read => {
                let replica = at(held, handle)?;
                offered(of.read.as_ref())?(replica, output)?;
                if let Some(Err(why)) = of.invariant.as_ref().map(|invariant| invariant(replica)) {
                    output.put(if why.is_empty() { "no reason was given" } else { &why })?;
                }
                return Ok(Outcome::Read);
            }
            Request::Invalid(why) => return Err(Error::custom(why)),
        }
        Ok(Outcome::Nothing)
    }
}

/// Makes room for a replica. The handle stays empty if making that fails.
fn vacate<S>(held: &mut Vec<Option<S>>, handle: usize) -> Result<(), Error> {
    if handle >= MOST_HANDLES {
        return Err(Error::custom(format!("the handle {handle} is too large")));
    } else if handle >= held.len() {
        held.resize_with(handle + 1, || None);
    }
    drop(held[handle].take());
    Ok(())
}

impl<S> Drop for Replicas<'_, S> {
    /// A replica that a panic has left in pieces may panic again.
    fn drop(&mut self) {
        for replica in self.held.drain(..) {
            let _ = panics::catch(|| drop(replica));
        }
    }
}
