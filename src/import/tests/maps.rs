//! OpenStreetMap's tags, its XML, and its PBF's header.

use super::formats::{blob, field, map};
use super::*;

/// A road through the nodes 1, 2 and 3 that has the tags `way`, and whose node 2 has the tags `node`.
fn road(way: &str, node: &str) -> String {
    let tags = |all: &str| {
        let pairs = all.split_whitespace().filter_map(|tag| tag.split_once('='));
        String::from_iter(pairs.map(|(key, value)| format!("<tag k='{key}' v='{value}'/>")))
    };
    format!(
        "<osm><node id='1' lat='0' lon='0'/><node id='2' lat='0' lon='0.001'>{}</node><node id='3' lat='0' lon='0.002'/>\
         <way id='70'><nd ref='1'/><nd ref='2'/><nd ref='3'/>{}</way></osm>",
        tags(node),
        tags(way)
    )
}

const BOTH: &str = "1-2 111.2, 2-3 111.2";

#[test]
fn tags_say_whether_and_which_way_a_car_may_drive() {
    for (tags, wanted) in [
        ("highway=service access=no motorcar=forestry;destination", BOTH),
        ("highway=service oneway=yes oneway:motorcar=no", BOTH),
        ("highway=service oneway:bicycle=yes", BOTH),
        ("route=ferry foot=yes motor_vehicle=yes", BOTH),
        ("highway=service oneway:vehicle=yes", "1>2 111.2, 2>3 111.2"),
        ("highway=service motor_vehicle:backward=no", "1>2 111.2, 2>3 111.2"),
        ("highway=service vehicle:forward=psv", "3>2 111.2, 2>1 111.2"),
    ] {
        check(road(tags, ""), "", wanted, &[]);
    }
    for tags in
        ["access=emergency", "access=psv", "access=military", "vehicle=forestry;agricultural", "oneway=reversible"]
    {
        assert!(refusal(road(&format!("highway=service {tags}"), ""), "").contains("no road"), "{tags}");
    }
    check(road("route=ferry", ""), "", BOTH, &["whether they take cars"]);
    assert!(refusal(road("route=ferry foot=yes", ""), "").contains("no road"));
    check(road("highway=service access=private", ""), "ignore=access", BOTH, &[]);
    assert_eq!(values(&with(road("highway=service", ""), "").graph.link_attributes, "way")[1], (1, "70".into()));
}

#[test]
fn a_barrier_is_a_dead_end() {
    for tags in ["barrier=bollard", "barrier=gate access=private", "barrier=gate locked=yes"] {
        let file = road("highway=service", tags);
        check(&file, "", "1-2 111.2", &["at a barrier"]);
        check(&file, "ignore=barrier", BOTH, &[]);
        assert_eq!(with(&file, "").graph.node_count(), 3);
    }
    for tags in ["barrier=lift_gate", "barrier=bollard motorcar=yes", "barrier=bollard bollard=rising"] {
        check(road("highway=service", tags), "", BOTH, &[]);
    }
}

#[test]
fn rules_that_are_not_applied_are_counted() {
    let relation = "<relation id='1'><tag k='type' v='restriction'/></relation></osm>";
    let file = road("highway=service access:conditional=no@Su", "").replace("</osm>", relation);
    check(
        file,
        "",
        BOTH,
        &["`conditional` rules for access or direction are not applied: 1", "turn restrictions not applied: 1"],
    );
}

#[test]
fn a_map_of_history_or_one_cut_off_is_refused() {
    let whole = map(&[(&[101, 102], &["highway", "service"])]);
    let requiring = |feature: &str| [blob("OSMHeader", &field(4, feature.as_bytes())), whole.clone()].concat();
    check(requiring("DenseNodes"), "", "101-102 111.2", &[]);
    assert!(refusal(requiring("HistoricalInformation"), "").contains("history file"));
    assert!(refusal(requiring("Teleports"), "").contains("`Teleports`"));
    let next = blob("OSMData", &field(1, &[]));
    for length in 1..next.len() {
        assert!(refusal([&whole, &next[..length]].concat(), "").contains("cut off"), "{length}");
    }
    let xml = road("highway=service", "");
    assert!(refusal(xml.replace("</osm>", ""), "").contains("cut off"));
    assert!(refusal(xml.replace("id='70'", "id='70' visible='false'"), "").contains("history file"));
}
