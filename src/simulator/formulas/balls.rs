//! First-order logic on bounded degree: each node learns the ball round it, and evaluates its shares there.

use std::collections::BTreeMap;

use super::counters::Counters;
use crate::budget::Budget;
use crate::error::Error;
use crate::logic::{Clause, DirectEvaluator, Facts, LinkKinds, LinksWithKinds, Search};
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
    let ball = if counters.program.searches().next().is_some() { ball } else { BTreeMap::new() };
    let budget = budget.fresh();
    let mut evaluator = DirectEvaluator::new(&counters.program, &facts, &budget);
    let share = async |position: usize, totals: &[_]| {
        evaluator.counters = totals.to_vec();
        let part = counters.program.counters[position];
        let share = match &counters.program.clauses[part] {
            // The root's share is the value.
            Clause::Search(search) => match evaluator.by_count(search) {
                Some(truth) => (truth && tree.parent.is_none()).into(),
                None => {
                    let own = Some(&ball).filter(|_| !evaluator.members(search, [centre]).is_empty());
                    search_at_root(&tree, counters, search, own, &budget).await.into()
                }
            },
            _ => evaluator.share(part, [centre]),
        };
        budget.check().map(|()| share).map_err(|_| too_large())
    };
    counters.answer(&tree, share).await
}

/// At the root, the value of a `search` that has few members; elsewhere false. Each member sends its `own` ball up.
async fn search_at_root(
    tree: &Tree<'_>,
    counters: &Counters,
    search: &Search,
    own: Option<&BTreeMap<Node, Record>>,
    budget: &Budget<'_>,
) -> bool {
    let members = tree.up(Vec::from_iter(own.map(|_| tree.line.site.id)), |own, other, _| [own, other].concat()).await;
    let united = |own: Vec<(Node, Record)>, other, _| Vec::from_iter(BTreeMap::from_iter([own, other].concat()));
    let balls = BTreeMap::from_iter(tree.up(Vec::from_iter(own.cloned().unwrap_or_default()), united).await);
    tree.parent.is_none() && {
        let members = Vec::from_iter(members.into_iter().map(|member| balls.range(..member).count() as Node));
        DirectEvaluator::new(&counters.program, &facts(&balls, counters), budget).search(search, &members)
    }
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
    let links = LinksWithKinds::from_rows(
        rows.into_iter().map(|row| row.into_iter().map(|(other, kinds): (_, LinkKinds)| (other, kinds.into()))),
    );
    Facts { links, node_tests: counters.program.node_tests, passed: passed.collect() }
}
