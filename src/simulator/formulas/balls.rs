//! First-order logic on bounded degree: each node learns the ball round it, and evaluates its shares there.

use std::collections::BTreeMap;

use super::counters::Counters;
use crate::budget::Budget;
use crate::error::Error;
use crate::logic::{DirectEvaluator, Facts, LinkKinds, LinksWithKinds};
use crate::nodes::Node;
use crate::simulator::runtime::{Site, fieldwise};
use crate::simulator::tree::Tree;

/// The memory of one [`Record`], in steps of the budget.
const RECORD_STEPS: usize = 16;

/// What a node sends about itself.
#[derive(Clone)]
struct Record {
    tests: Vec<bool>,
    /// Its links to nodes with higher ids.
    links: Vec<(Node, LinkKinds)>,
}
fieldwise!(Record { tests, links });

/// This node's answer. The simulated nodes together may take the `budget` in memory, and each as much in work.
pub(crate) async fn answer(site: &Site, (counters, budget): (&Counters, &Budget<'_>)) -> Result<i64, Error> {
    let too_large =
        || Error::over_budget(format!("the balls of radius {} are too large", counters.radius)).with_limit("max_steps");
    let tree = Tree::breadth_first(site).await;
    let ball = ball(&tree, counters.radius, budget.steps / RECORD_STEPS / site.nodes).await.ok_or_else(too_large)?;
    let (facts, centre) = (facts(&ball, counters), ball.range(..site.id).count() as Node);
    drop(ball);
    let budget = budget.fresh();
    let mut evaluator = DirectEvaluator::new(&counters.program, &facts, &budget);
    let share = |position: usize, totals: &[_]| {
        evaluator.counters = totals.to_vec();
        let share = evaluator.share(counters.program.counters[position], [centre]);
        budget.check().map(|()| share).map_err(|_| too_large())
    };
    counters.answer(&tree, share).await
}

/// The records of the nodes within `radius`, unless they are more than `most`.
async fn ball(tree: &Tree<'_>, radius: u32, most: usize) -> Option<BTreeMap<Node, Record>> {
    let site = tree.line.site;
    let links =
        tree.neighbours().await.into_iter().zip(site.links.iter().copied()).filter(|&(other, _)| other > site.id);
    let mut ball = BTreeMap::from([(site.id, Record { tests: site.tests.clone(), links: links.collect() })]);
    // The nodes that were new in the last step, each with the port that they came by.
    let mut rim = vec![(site.id, site.own_port())];
    for _ in 0..radius.min(site.nodes as u32) {
        let updates =
            |port| Vec::from_iter(rim.iter().filter(|new| new.1 != port).map(|&(node, _)| (node, ball[&node].clone())));
        let received = tree.line.exchange(site.ports(), updates).await;
        rim.clear();
        for (port, records) in received.into_iter().enumerate() {
            rim.extend(
                records
                    .into_iter()
                    .filter_map(|(node, record)| ball.insert(node, record).is_none().then_some((node, port))),
            );
        }
        if ball.len() > most.max(1) {
            return None;
        }
    }
    Some(ball)
}

/// The facts of the `ball`, with nodes numbered by their positions in it.
fn facts(ball: &BTreeMap<Node, Record>, counters: &Counters) -> Facts {
    let (nodes, mut rows) = (Vec::from_iter(ball.keys().copied()), vec![Vec::new(); ball.len()]);
    for (from, record) in ball.values().enumerate() {
        for (to, kinds) in
            record.links.iter().filter_map(|(other, kinds)| Some((nodes.binary_search(other).ok()?, *kinds)))
        {
            rows[from].push((to as Node, kinds));
            rows[to].push((from as Node, kinds.reversed()));
        }
    }
    let passed = ball.values().flat_map(|record| record.tests.iter().copied().chain(counters.is_query.then_some(true)));
    let links = LinksWithKinds::from_rows(rows.into_iter().map(Vec::into_iter));
    Facts { links, node_tests: counters.program.node_tests, passed: passed.collect() }
}
