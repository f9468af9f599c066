//! A test of its own, since it replaces the allocator.

use lacuna::{Failures, Label, LinkChange, Network, Scenario, Scheme};

#[test]
fn a_warm_thread_takes_nothing_from_the_heap_for_a_distance() {
    let links = (0..2500).flat_map(|node| [1, 50].map(|step| format!("{node} {} {}\n", node + step, 1 + node % 7)));
    let mut network = Network::from_bytes(String::from_iter(links).as_bytes(), None, &Default::default()).unwrap();
    network.build([Scheme::Distance]).unwrap();
    let labeling = network.labeling("distance").unwrap();
    let label = |id: &str| labeling.label(id).unwrap();
    let outages = [Failures::new(), Failures::new().node(label("1")).node(label("1275")).link(label("9"), label("10"))];
    let (bytes, changes) = (label("2400").to_bytes(), [LinkChange::new(label("5"), label("700"), Some(3.0))]);
    let scenario = Scenario::new(outages[1].clone());
    let ask = || {
        for (failures, changes) in [(&outages[0], &[][..]), (&outages[1], &changes), (&scenario.failures(), &[])] {
            for to in [label("2400"), Label::parse(&bytes).unwrap()] {
                assert!(lacuna::distance(&label("0"), &to, failures, changes).unwrap().is_some());
            }
        }
    };
    assert!(allocation_counter::measure(|| (0..5).for_each(|_| ask())).count_total > 0);
    assert_eq!(allocation_counter::measure(ask).count_total, 0);
}
