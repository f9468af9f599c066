//! Scenarios. The other files compare their answers with brute force, through [`in_each_form`].

use fastrand::Rng;

use super::{REACHES, build_on_tree, labelings, on};
use crate::budget::{Budget, Progress};
use crate::nodes::Node;
use crate::scheme::Differences;
use crate::scheme::connectivity::{connectivity_within, supply_within};
use crate::scheme::distance::{distance_matrix_within, distance_within};
use crate::scheme::formula::build::Cover;
use crate::scheme::formula::evaluate_within;
use crate::{
    Arguments, DecodeError, Failures, Header, Label, Labeling, LinkChange, LinkLabel, Network, Scenario, Scheme,
    testing,
};

/// So many questions have a scenario prepared, and ask it once more.
const QUESTIONS: usize = 5;

/// Calls `check` with `failures` as they are; as a scenario; and split into a scenario, whose labels may be bytes, and a
/// question's own.
pub(super) fn in_each_form(rng: &mut Rng, failures: &Failures<'_>, mut check: impl FnMut(&Failures<'_>)) {
    check(failures);
    let whole = Scenario::new(failures.clone());
    (0..QUESTIONS).for_each(|_| check(&whole.failures()));

    let mut standing = failures.0.clone();
    let own = Differences {
        nodes: standing.nodes.split_off(rng.usize(..=standing.nodes.len())),
        pairs: standing.pairs.split_off(rng.usize(..=standing.pairs.len())),
        links: standing.links.split_off(rng.usize(..=standing.links.len())),
        changes: standing.changes.split_off(rng.usize(..=standing.changes.len())),
    };
    let bytes = standing.try_map(|node| Ok::<_, DecodeError>(node.to_bytes()), |link| Ok(link.to_bytes())).unwrap();
    let parsed = bytes.try_map(|bytes| Label::parse(bytes), |bytes| LinkLabel::parse(bytes)).unwrap();
    let part = Scenario::new(Failures::of(if rng.bool() { parsed } else { standing }));
    (0..QUESTIONS).for_each(|_| check(&Failures(own.clone(), part.failures().1)));
}

/// A question that is given its budget.
type Ask<'a> = &'a dyn Fn(&Budget<'_>, &Failures<'_>) -> Result<String, DecodeError>;

/// With many failures, `ask` takes a few steps under a prepared scenario, and gives the same answer.
fn assert_profits(labeling: &Labeling, failed: impl Iterator<Item = Node>, ask: Ask<'_>) {
    let failures = failed.map(|node| labeling.label_of(node)).fold(Failures::new(), Failures::node);
    let (scenario, plain) = (Scenario::new(failures.clone()), Budget::default());
    // What a labeling or a header caches makes any question cheaper, so they are warm first.
    (0..QUESTIONS).for_each(|_| drop(ask(&Budget::default(), &scenario.failures())));
    let wanted = ask(&plain, &failures).unwrap();
    let enough =
        (4..27).map(|power| 1 << power).find(|&steps| ask(&plain.with_steps(steps), &failures).is_ok()).unwrap();
    assert_eq!(ask(&plain.with_steps(enough / 4), &scenario.failures()), Ok(wanted), "{}", labeling.scheme());
}

#[test]
fn a_prepared_question_does_not_pay_for_the_scenario() {
    let grid = testing::plain(3600, testing::grid(60));
    let ([_, components, lengths], failed) = (labelings(&grid), || (5..3590).step_by(7));
    let (ends, nodes) = ([0, 3599].map(|node| lengths.label_of(node)), [0, 3599].map(|node| components.label_of(node)));
    let shown = |answer: &dyn std::fmt::Debug| format!("{answer:?}");
    assert_profits(&lengths, failed(), &|budget, all| {
        distance_within(budget, ends.each_ref(), all, &[]).map(|got| shown(&got))
    });
    let rows = [0, 1, 3599].map(|node| lengths.label_of(node));
    assert_profits(&lengths, failed(), &|budget, all| {
        distance_matrix_within(budget, [&rows; 2], all, &[]).map(|got| shown(&got))
    });
    assert_profits(&components, failed(), &|budget, all| {
        connectivity_within(budget, &nodes, all).map(|got| shown(&got))
    });
    assert_profits(&components, failed(), &|budget, all| {
        supply_within(budget, &nodes[..1], &nodes[1..], all).map(|got| shown(&got))
    });

    let ladder = testing::plain(3600, (2..3600).flat_map(|node| [(node, node - 2), (node, node ^ 1)]));
    let near = "count(z: exists w: adj(z, w) and w != x and w != y)";
    for (text, cover, terminals) in [
        (near, Cover::Balls, false),
        (near, Cover::Layers, false),
        (REACHES, Cover::Whole, false),
        (REACHES, Cover::Whole, true),
    ] {
        let (labeling, _) = build_on_tree(&ladder, text, on(cover), terminals).unwrap();
        let header = Header::parse(&labeling.header().unwrap()).unwrap();
        let arguments = Arguments::new().node("x", labeling.label_of(0)).node("y", labeling.label_of(3599));
        assert_profits(&labeling, failed(), &|budget, all| {
            evaluate_within(budget, &header, &arguments, all).map(|got| shown(&got))
        });
    }
}

#[test]
fn a_wrong_scenario_or_question_gets_the_same_error_each_time() {
    let ([.., lengths], [.., other]) =
        (labelings(&testing::plain(4, [(0, 1), (1, 2), (2, 3)])), labelings(&testing::plain(2, [(0, 1)])));
    let label = |node| lengths.label_of(node);
    let closed = Scenario::new(Failures::new().link(label(0), label(1)));
    let unlinked = Scenario::new(Failures::new().link(label(0), label(3)));
    let mixed = Scenario::new(Failures::new().node(label(1)).node(other.label_of(0)));
    let foreign = Scenario::new(Failures::new().node(other.label_of(0)));
    for (failures, wanted) in [
        (closed.failures().link(label(0), label(2)), DecodeError::UnknownLink(1)),
        (closed.failures().change(LinkChange::new(label(1), label(3), None)), DecodeError::UnknownChangedLink(0)),
        (unlinked.failures(), DecodeError::UnknownLink(0)),
        (mixed.failures(), DecodeError::MixedLabelings),
        (foreign.failures(), DecodeError::MixedLabelings),
    ] {
        (0..QUESTIONS)
            .for_each(|_| assert_eq!(crate::distance(&label(2), &label(3), &failures, &[]), Err(wanted.clone())));
    }
}

#[test]
fn a_scenario_is_prepared_after_a_cancelled_try_and_serves_many_threads() {
    let [.., lengths] = labelings(&testing::plain(100, testing::grid(10)));
    let wall = Scenario::new((50..59).map(|node| lengths.label_of(node)).fold(Failures::new(), Failures::node));
    let (ends, progress) = ([0, 90].map(|node| lengths.label_of(node)), Progress::default());
    progress.cancel();
    let ask = |budget: &Budget<'_>| distance_within(budget, ends.each_ref(), &wall.failures(), &[]);
    (0..QUESTIONS).for_each(|_| assert_eq!(ask(&Budget::new(usize::MAX, &progress)), Err(DecodeError::OverBudget)));
    assert_eq!(wall.bytes(), 0);
    std::thread::scope(|threads| {
        (0..4).for_each(|_| _ = threads.spawn(|| assert_eq!(ask(&Budget::default()), Ok(Some(27.0)))))
    });
    assert!(wall.bytes() > 0);
}

/// The last link is so heavy that every length plus its bound rounds to one number.
#[test]
fn a_search_whose_bounds_tell_nothing_apart_still_ends() {
    const DIAMONDS: usize = 60;
    let sides = (0..DIAMONDS).flat_map(|at| {
        let [start, near, far, end] = [0, 1, 2, 3].map(|step| 3 * at + step);
        [(start, near, 1.0), (start, far, 2.0_f64.powi((DIAMONDS - at) as i32)), (near, end, 1.0), (far, end, 1.0)]
    });
    let spurs = (0..3 * DIAMONDS).map(|node| (node, 1000 + node, 1.0));
    let links = sides.chain(spurs).chain([(3 * DIAMONDS, 999, 1e90)]);
    let mut network =
        Network::from_links(links.map(|(from, to, weight)| (from.to_string(), to.to_string(), weight)), true).unwrap();
    network.build([Scheme::Distance]).unwrap();
    let label = |node: usize| network.labeling("distance").unwrap().label(&node.to_string()).unwrap();
    let failures = (1000..1000 + 3 * DIAMONDS).chain([3 * DIAMONDS]).map(label).fold(Failures::new(), Failures::node);
    (0..QUESTIONS).for_each(|_| assert_eq!(crate::distance(&label(0), &label(999), &failures, &[]), Ok(None)));
}
