//! The command line.

mod access;
mod backup;
mod health;
mod log;
mod place;
mod publish;
mod serve;
mod verify;

use std::process::ExitCode;

use clap::Parser;

/// Exact answers to "what if these nodes fail?", decoded from short node labels.
#[derive(Parser)]
#[command(name = "lacuna", version)]
enum Command {
    /// Label graphs, keep the labels, and answer questions over HTTP
    Serve(Box<serve::Serve>),
    /// Write all graphs and labelings to one file, from a running server or a store's folder
    Backup(backup::Backup),
    /// Add the graphs of a backup to a running server or a store's folder
    Restore(backup::Restore),
    /// Read all of a store, a backup or what is published, and report any damage
    Verify(verify::Verify),
    /// Write a graph's labelings to object storage or a folder, for replicas to serve
    Publish(publish::Publish),
    /// Ask the server on this machine whether it runs, for a container's health check
    Health(health::Health),
}

/// Runs the `lacuna` command with this process's arguments.
pub fn run() -> ExitCode {
    #[allow(
        deprecated,
        reason = "the other provider adds post-quantum key exchange, and a large C library to every build"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let result = match Command::parse() {
        Command::Serve(serve) => serve.run(),
        Command::Backup(backup) => backup.run(),
        Command::Restore(restore) => restore.run(),
        Command::Verify(verify) => verify.run(),
        Command::Publish(publish) => publish.run(),
        Command::Health(health) => health.run(),
    };
    result.map_or_else(
        |error| {
            eprintln!("lacuna: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
