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

#[test]
fn seconds_come_from_the_speed_limit_or_the_kind_of_road() {
    let seconds = |tags: &str, options| {
        with(road(tags, ""), options).graph.link_attributes.column("seconds").unwrap()[0].1.number().unwrap()
    };
    for (tags, km_an_hour) in [
        ("highway=residential", 30.0),
        ("highway=motorway_link", 60.0),
        ("route=ferry", 20.0),
        ("highway=service maxspeed=50", 50.0),
        ("highway=service maxspeed=30mph", 48.28),
        ("highway=service maxspeed=10knots", 18.52),
        ("highway=service maxspeed=70km/h;50", 50.0),
        ("highway=service maxspeed=DE:urban", 50.0),
        ("highway=service maxspeed=DE:zone:30", 30.0),
        ("highway=service maxspeed=GB:zone20", 32.19),
        ("highway=service maxspeed=GB:nsl_single", 96.56),
        ("highway=service maxspeed=walk", 6.0),
        ("highway=service maxspeed=none", 130.0),
        ("highway=service maxspeed=0", 15.0),
        ("highway=service maxspeed=80 maxspeed:backward=40", 40.0),
        ("highway=service maxspeed=80 maxspeed:backward=40 oneway=yes", 80.0),
    ] {
        assert!((seconds(tags, "") - 3.6 * 111.195 / km_an_hour).abs() < 0.01, "{tags}");
    }
    assert_eq!(seconds("highway=service maxspeed=50", "ignore=maxspeed"), 26.69);
    check(road("highway=service maxspeed=signals", ""), "weight=seconds", "1-2 26.69, 2-3 26.69", &["gives no speed"]);
    check(
        road("highway=service maxspeed=50", ""),
        "weight=maxspeed",
        "1-2 50, 2-3 50",
        &["prefer the slowest roads; `weight=seconds`"],
    );
}

#[test]
fn links_weigh_their_great_circle_unless_they_have_a_km() {
    let file = |link: &str| format!("graph {{ a [lat=0 lon=179]; b; c [lat=0 lon=-179]; a -- b -- c {link} }}");
    check(file(""), "weight=km", "a-b 111.19508, b-c 111.19508", &["amid its neighbours: 1 in all, such as `b`"]);
    check(file("[km=5]"), "weight=km", "a-b 5, b-c 5", &[]);
    check(file(""), "", "a-b 1, b-c 1", &["`weight=km` weighs by the distance"]);
    check(
        "graph { a [lat=-122 lon=37]; a -- b [weight=2] }",
        "",
        "a-b 2",
        &["out of range, so it has no place: 1 in all"],
    );
    assert!(refusal("a b\n", "weight=km").contains("no node has the coordinates"));
}

#[test]
fn dimacs_coordinates_are_millionths_of_degrees_unless_they_are_small() {
    let read = |nodes: &str| {
        import(b"p sp 2 1\na 1 2 5\n", Some(nodes.as_bytes()), &ImportOptions::default()).unwrap().graph.node_attributes
    };
    assert_eq!(
        values(&read("p aux sp co 2\nv 1 -73530767 41085396\nv 2 -73530538 41086098\n"), "lon")[0],
        (0, "-73.530767".into())
    );
    assert!(read("p aux sp co 2\nv 1 500000 4500000\nv 2 500100 4500100\n").column("lon").is_none());
}

#[test]
fn a_unit_is_given_only_where_it_is_known() {
    let unit = |file: &str, options| {
        let Imported { graph, reading, .. } = with(file, options);
        crate::import::weight_unit(&reading, &Vec::from_iter(graph.link_attributes.0.into_keys())).map(String::from)
    };
    let table = "from,to,length_km,r_ohm_per_km,cost\na,b,1,2,3\n";
    for (file, options, wanted) in [
        (&*road("highway=service", ""), "", Some("m")),
        (&road("highway=service", ""), "weight=seconds", Some("s")),
        (table, "weight=length_km", Some("km")),
        (table, "weight=r_ohm_per_km", None),
        (table, "weight=cost", None),
        (table, "weight=cost&unit=EUR", Some("EUR")),
        (table, "weight=none", Some("hops")),
    ] {
        assert_eq!(unit(file, options).as_deref(), wanted, "{options}");
    }
}
