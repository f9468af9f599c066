//! The command line. Each command has a file of its name, and the other files hold what commands share.

mod access;
mod adjacency;
mod backup;
mod bar;
mod check;
mod compact;
mod connectivity;
mod cut;
mod decode;
mod decompose;
mod distance;
mod edit;
mod impact;
mod import_flags;
mod links;
mod listing;
mod nearest;
mod nodes;
mod query;
mod restore;
mod solve;
mod supply;
mod words;

mod export;
mod health;
mod input;
mod inspect;
mod label;
mod location;
mod log;
mod naming;
mod output;
mod pairs;
mod places;
mod publish;
mod rank;
mod serve;
#[cfg(feature = "simulator")]
mod simulate;
mod verify;

use std::io::{Write, stdout};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use output::Status;

const EXAMPLES: &str = "Examples:
  lacuna serve --demo
  lacuna distance roads.csv --from A --to B --fail C
  lacuna rank grid.m --by supply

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
    /// The length of a shortest path
    Distance(distance::Distance),
    /// The sites that are nearest to a node or a place
    Nearest(nearest::Nearest),
    /// Whether a link leads from one node to another
    Adjacency(adjacency::Adjacency),
    /// The components that survive, and the nodes that are cut off
    Connectivity(connectivity::Connectivity),
    /// The nodes and the load that have lost their supply
    Supply(supply::Supply),
    /// What the failures have changed: the nodes newly cut off, stranded or without supply
    Impact(impact::Impact),
    /// The value of a formula
    Query(query::Query),
    /// The outages that would do most harm (N-1 and N-2 contingency analysis)
    Rank(rank::Rank),
    /// List nodes with their attributes
    Nodes(nodes::Nodes),
    /// List links with their ids and attributes
    Links(links::Links),
    /// A formula's value on a whole graph, or the nodes that satisfy it
    Check(check::Check),
    /// Disjoint paths between two nodes, and a smallest set of nodes or links that separates them
    Cut(cut::Cut),
    /// A largest independent set, a smallest vertex cover or dominating set, or a colouring
    Solve(solve::Solve),
    /// A narrow tree decomposition, with a lower bound on the treewidth
    Decompose(decompose::Decompose),
    /// Have the nodes work out an answer by passing messages, and count what that takes
    #[cfg(feature = "simulator")]
    #[command(subcommand)]
    Simulate(simulate::Simulate),
    /// Label a graph once, into a bundle that the questions take in its place
    Label(label::Label),
    /// Describe a bundle, a label or a header
    Inspect(inspect::Inspect),
    /// Write the label of each node, or of each link
    Export(export::Export),
    /// Turn JSON lines of labels into JSON lines of answers
    Decode(decode::Decode),
    /// Add, change or remove nodes and links of a stored graph, on a running server or in a store's folder
    Edit(edit::Edit),
    /// Write all graphs and labelings to one file, from a running server or a store's folder
    Backup(backup::Backup),
    /// Add the graphs of a backup to a running server or a store's folder
    Restore(restore::Restore),
    /// Read all of a store, a backup or what is published, and report any damage
    Verify(verify::Verify),
    /// Give the room of deleted graphs back to the disk
    Compact(compact::Compact),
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
        Command::Nearest(nearest) => nearest.run(),
        Command::Impact(impact) => impact.run(),
        Command::Adjacency(adjacency) => adjacency.run(),
        Command::Connectivity(connectivity) => connectivity.run(),
        Command::Supply(supply) => supply.run(),
        Command::Nodes(nodes) => nodes.run(),
        Command::Links(links) => links.run(),
        Command::Query(query) => query.run(),
        Command::Rank(rank) => rank.run(),
        Command::Check(check) => check.run(),
        Command::Cut(cut) => cut.run(),
        Command::Solve(solve) => solve.run(),
        Command::Decompose(decompose) => decompose.run(),
        #[cfg(feature = "simulator")]
        Command::Simulate(simulate) => simulate.run(),
        Command::Label(label) => label.run(),
        Command::Inspect(inspect) => inspect.run(),
        Command::Export(export) => export.run(),
        Command::Decode(decode) => decode.run(),
        Command::Edit(edit) => edit.run(),
        Command::Backup(backup) => backup.run().map_err(output::as_failure),
        Command::Restore(restore) => restore.run().map_err(output::as_failure),
        Command::Verify(verify) => verify.run().map_err(output::as_failure),
        Command::Compact(compact) => compact.run().map_err(output::as_failure),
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
