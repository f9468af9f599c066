//! One failed link, which is another in each question.

use fastrand::Rng;
use lacuna::{Failures, Labeling};

use crate::Graph;
use crate::routingkit::{self, Router};
use crate::timing::{Run, timed};

const QUESTIONS: usize = 1000;

pub fn compare(graph: &Graph, labeling: &Labeling, router: &mut Router<'_>) {
    let (ids, mut rng) = (Vec::from_iter(graph.ids()), Rng::with_seed(5));
    let arcs = Vec::from_iter(graph.arcs().map(|(from, to, _)| [from as u32, to as u32]));
    println!("\n| one failed link | Lacuna by id | RoutingKit | RoutingKit / by id |");
    for (place, on_route) in [("anywhere", false), ("on the route", true)] {
        let mut query = router.query();
        let candidates = (0..20 * QUESTIONS).filter_map(|_| {
            let [from, to] = [(); 2].map(|()| rng.u32(..ids.len() as u32));
            let route = routingkit::route(&mut query, from, to);
            let steps = Vec::from_iter(route.array_windows().copied());
            let &[one, other] = rng.choice(if on_route || steps.is_empty() { &steps } else { &arcs })?;
            Some([from, to, one, other])
        });
        let questions = Vec::from_iter(candidates.take(QUESTIONS));
        drop(query);
        let ours = Run::of(&questions, |nodes| {
            let names = nodes.map(|node| ids[node as usize].to_owned());
            timed(|| {
                let [from, to, one, other] =
                    names.each_ref().map(|id| labeling.label(id).expect("a label for each node"));
                lacuna::distance(&from, &to, &Failures::new().link(one, other), &[]).expect("the labels decode")
            })
        });
        let theirs =
            Run::of(&questions, |&[from, to, one, other]| router.distance_without_link(from, to, [one, other]));
        assert!(ours.answers == theirs.answers, "the answers differ with a link {place}");
        println!("| {place} | {ours} | {theirs} | {:.1} |", theirs.mean / ours.mean);
    }
}
