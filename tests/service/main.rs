//! The built `lacuna`, driven over HTTP as its users drive it.

mod access;
mod analysis;
mod backups;
mod builds;
mod circuits;
mod commands;
mod crashes;
mod damage;
mod docs;
mod edits;
mod exports;
mod formats;
mod language;
mod limits;
mod metrics;
mod pages;
mod places;
mod proxy;
mod questions;
mod refusals;
mod replicas;
mod restarts;
mod resumes;
mod room;
mod scenarios;
#[cfg(feature = "network")]
mod simulations;
mod support;
mod uploads;
