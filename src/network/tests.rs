//! Copies of a network: clones, snapshots and joined bundles.

use super::{LabelingOptions, Network};
use crate::question::{DistanceQuestion, FormulaQuestion, Links, SupplyQuestion, Value};
use crate::{Code, Edit, ImportOptions, Progress, Scheme, WhatIf};

fn valley() -> Network {
    let options = ImportOptions { weight: Some("impedance".into()), ..ImportOptions::default() };
    let mut network = Network::from_bytes(include_bytes!("../../examples/valley.m"), None, &options).unwrap();
    network.build([Scheme::Connectivity, Scheme::Distance]).unwrap();
    network
}

fn distance(network: &Network) -> Option<f64> {
    network.ask(&DistanceQuestion::new("3", "9"), &WhatIf::new()).unwrap().distance
}

fn bundle(network: &Network) -> Vec<u8> {
    network.bundle_chunks().unwrap().flatten().collect()
}

#[test]
fn a_clone_is_edited_apart_and_a_cancelled_edit_changes_nothing() {
    let (mut network, edit) = (valley(), Edit::new().set_weight(Links::between("3", "9"), 0.001));
    let (mut clone, before, progress) = (network.clone(), distance(&network), Progress::default());
    clone.edit(&edit).unwrap();
    progress.cancel();
    assert!(network.edit_with_progress(&edit, &progress).is_err());
    assert_eq!([distance(&network), distance(&clone)], [before, Some(0.001)]);
}

#[test]
fn a_snapshot_has_the_edited_graph_and_follows_later_edits() {
    let mut network = valley();
    network
        .edit(&Edit::new().remove_nodes("10").add_link("tie", "1", "9", 5.0).set_relation("twin", "a,b\n1,2\n"))
        .unwrap();
    network.build([LabelingOptions::formula("twins", "count(y, z: twin(y, z))")]).unwrap();
    let mut copy = Network::from_snapshot(&network.snapshot().unwrap()).unwrap();
    assert_eq!((copy.graph(), copy.weight_unit(), bundle(&copy)), (network.graph(), Some("p.u."), bundle(&network)));

    let edit = Edit::new().set_node_attribute("9", "Pd", Some("7")).set_weight(Links::between("3", "9"), 0.001);
    copy.edit(&edit.set_relation("twin", "a,b\n1,2\n3,4\n")).unwrap();
    assert_eq!(copy.ask(&SupplyQuestion::default(), &WhatIf::new().fail_nodes("9")).unwrap().failed_load, 7.0);
    assert_eq!(copy.ask(&FormulaQuestion::new("twins"), &WhatIf::new()).unwrap().value, Value::Number(2));
    assert_eq!(distance(&copy), Some(0.001));
}

#[test]
fn a_damaged_snapshot_is_refused() {
    let bytes = valley().snapshot().unwrap();
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1;
        for damaged in [&changed, &bytes[..place]] {
            assert_eq!(Network::from_snapshot(damaged).unwrap_err().code(), Code::BadGraph);
        }
    }
}

#[test]
fn only_bundles_of_one_graph_are_joined() {
    let only =
        |mut network: Network, without: &str| network.remove_labeling(without).map(|()| bundle(&network)).unwrap();
    let [one, other] = ["distance", "connectivity"].map(|without| only(valley(), without));
    assert_eq!(bundle(&Network::from_bundles([&one, &other]).unwrap()), bundle(&valley()));

    let mut edited = valley();
    edited.edit(&Edit::new().remove_links(Links::id("9"))).unwrap();
    let refusal = |files: &[&Vec<u8>]| Network::from_bundles(files).unwrap_err().code();
    assert_eq!(refusal(&[&one, &only(edited, "connectivity")]), Code::MixedLabelings);
    assert_eq!([refusal(&[&one, &one]), refusal(&[])], [Code::BadArgument; 2]);
}
