//! The command line.

mod access;
mod analyse;
mod ask;
mod backup;
mod bar;
mod decode;
mod decompose;
mod draft;
mod export;
mod health;
mod input;
mod inspect;
mod label;
mod log;
mod naming;
mod output;
mod place;
mod publish;
mod rank;
mod serve;
#[cfg(feature = "network")]
mod simulate;
mod verify;

use std::io::{Write, stdout};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use output::Status;

const EXAMPLES: &str = "Examples:
  lacuna serve --demo
  lacuna distance roads.csv --from A --to B --fail C
  lacuna rank grid.m

Exit status:
  0  done
  1  a file, a store or the network failed
  2  the command or the question is wrong
  3  the answer is no, where that was asked for
  4  the answer would take too much";

/// Exact answers to "what if these nodes fail?", decoded from short node labels.
#[derive(Parser)]
#[command(name = "lacuna", version, after_help = EXAMPLES)]
enum Command {
    /// Label graphs, keep the labels, and answer questions over HTTP and on a page
    Serve(Box<serve::Serve>),
    /// The length of a shortest route
    Distance(ask::Distance),
    /// Whether a link leads from one node to another
    Adjacency(ask::Adjacency),
    /// The components that survive, and the nodes that are cut off
    Connectivity(ask::Connectivity),
    /// The value of a formula
    Query(ask::Query),
    /// The failures that would hurt most (N-1 and N-2 analysis)
    Rank(rank::Rank),
    /// A formula's value on a whole graph, or the nodes that satisfy it
    Check(analyse::Check),
    /// Node-disjoint paths between two nodes, and a smallest set that separates them
    Cut(analyse::Cut),
    /// A largest independent set, a smallest vertex cover or dominating set, or a colouring
    Solve(analyse::Solve),
    /// A narrow tree decomposition, with a lower bound on the treewidth
    Decompose(decompose::Decompose),
    /// Have the nodes work out an answer by passing messages, and count what that takes
    #[cfg(feature = "network")]
    #[command(subcommand)]
    Simulate(simulate::Simulate),
    /// Label a graph once, into a bundle that the questions take in its place
    Label(label::Label),
    /// Describe a bundle, a label or a header
    Inspect(inspect::Inspect),
    /// Write each node's label
    Export(export::Export),
    /// Turn JSON lines of labels into JSON lines of answers
    Decode(decode::Decode),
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
    /// Write a shell's script for completing these commands
    #[command(after_help = "Example:\n  source <(lacuna completions bash)")]
    Completions { shell: clap_complete::Shell },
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
        Command::Distance(distance) => distance.run(),
        Command::Adjacency(adjacency) => adjacency.run(),
        Command::Connectivity(connectivity) => connectivity.run(),
        Command::Query(query) => query.run(),
        Command::Rank(rank) => rank.run(),
        Command::Check(check) => check.run(),
        Command::Cut(cut) => cut.run(),
        Command::Solve(solve) => solve.run(),
        Command::Decompose(decompose) => decompose.run(),
        #[cfg(feature = "network")]
        Command::Simulate(simulate) => simulate.run(),
        Command::Label(label) => label.run(),
        Command::Inspect(inspect) => inspect.run(),
        Command::Export(export) => export.run(),
        Command::Decode(decode) => decode.run(),
        Command::Backup(backup) => backup.run(),
        Command::Restore(restore) => restore.run(),
        Command::Verify(verify) => verify.run(),
        Command::Publish(publish) => publish.run(),
        Command::Health(health) => health.run(),
        Command::Completions { shell } => completions(shell),
    };
    ExitCode::from(result.map_or_else(Status::report, |()| Status::Done) as u8)
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "lacuna", &mut script);
    Ok(stdout().write_all(&script)?)
}
