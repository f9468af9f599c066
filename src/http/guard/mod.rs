//! What stands between the network and the handlers: who may ask, how much, and for how long.

mod access;
mod body;
mod connections;
mod gate;
mod keys;
mod pool;

pub(crate) use access::Access;
pub(super) use access::admit;
pub(super) use body::{Held, Incoming};
pub(crate) use connections::serve;
pub(crate) use gate::Gate;
pub(crate) use keys::{Keys, Scope};
pub(super) use pool::Lease;
