//! The checks that come before any handler: authentication, limits on size and load, and timeouts.

mod access;
mod body;
mod connections;
mod keys;
mod limiter;
mod pool;

pub(crate) use access::Access;
pub(super) use access::admit;
pub(super) use body::{BodyMemory, Incoming};
pub(crate) use connections::{make_room_for_connections, serve};
pub(crate) use keys::{Keys, Scope};
pub(crate) use limiter::Limiter;
pub(super) use limiter::blocking;
pub(super) use pool::Lease;
