//! A question by id, beside `check`, which evaluates the formula on the whole surviving graph.

use lacuna::question::{CheckQuestion, Value};
use lacuna::{Answer, Arguments, Bundle, Failures, Header};
use lacuna::{Network, WhatIf};

use crate::support::timed;

const FAILURES: usize = 4;

/// The questions that are timed while the header's cache fills, and all of them.
const QUESTIONS: [usize; 2] = [2000, 50_000];

/// So many of the first are checked too.
const CHECKED: usize = 20;

/// Asks with random arguments, sets of one, and random failed nodes, and checks that the answers agree.
pub fn compare(file: &[u8], formula: &str, bundle: &Bundle) {
    let network = Network::from_bytes(file, None, &Default::default()).expect("the server has read it");
    let (_, labeling) = bundle.labelings().next().expect("a labeling");
    let header = Header::parse(&labeling.header().expect("a formula has a header")).expect("a whole header");
    let (ids, mut rng) = (Vec::from_iter(network.nodes()), fastrand::Rng::with_seed(2));
    let label = |node: usize| labeling.label(ids[node]).expect("a node");
    let names = Vec::from_iter(header.node_arguments().chain(header.set_arguments()));

    let (mut by_labels, mut by_graph) = ([0.0; 2], 0.0);
    for question in 0..QUESTIONS[1] {
        let mut chosen = indexmap::IndexSet::new();
        while chosen.len() < ids.len().min(names.len() + FAILURES) {
            chosen.insert(rng.usize(..ids.len()));
        }
        let mut chosen = chosen.into_iter();
        let (given, failed) = (Vec::from_iter(names.iter().copied().zip(&mut chosen)), Vec::from_iter(chosen));
        let (answer, seconds) = timed(|| {
            let arguments = given.iter().fold(Arguments::new(), |all, &(name, node)| {
                if name.starts_with(char::is_uppercase) {
                    all.set(name, [label(node)])
                } else {
                    all.node(name, label(node))
                }
            });
            lacuna::evaluate(
                &header,
                &arguments,
                &failed.iter().fold(Failures::new(), |all, &node| all.node(label(node))),
            )
        });
        for (mean, count) in by_labels.iter_mut().zip(QUESTIONS).filter(|&(_, count)| question < count) {
            *mean += 1e6 * seconds / count as f64;
        }
        if question < CHECKED {
            let mut check = CheckQuestion::new(formula);
            for &(name, node) in &given {
                match name.starts_with(char::is_uppercase) {
                    true => drop(check.sets.insert(name.into(), vec![ids[node].into()])),
                    false => drop(check.args.insert(name.into(), ids[node].into())),
                }
            }
            let what_if = failed.iter().fold(WhatIf::new(), |what_if, &node| what_if.fail_nodes(ids[node]));
            let (wanted, seconds) = timed(|| network.ask(&check, &what_if).expect("the formula is checked").value);
            by_graph += 1e6 * seconds / CHECKED as f64;
            let found = match answer.expect("the labels decode") {
                Answer::Truth(truth) => Value::Truth(truth),
                Answer::Number(number) => Value::Number(number),
            };
            assert_eq!(Some(found), wanted, "{formula} for {given:?} without {failed:?}");
        }
    }
    let ratio = by_graph / by_labels[0];
    println!(
        "    {FAILURES} failures: {by_labels:.1?} µs by id over {QUESTIONS:?} questions, {by_graph:.1} µs by `check`, {ratio:.1}×"
    );
}
