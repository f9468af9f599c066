//! JSON, cases, drawings and the formats of single tools, each as its tool means it.

use super::*;

#[test]
fn json_may_have_pythons_numbers_or_be_a_list() {
    let python = r#"{"links": [{"source": "NaN \" NaN", "target": "b", "weight": 2, "low": -Infinity, "at": [NaN], "lanes": NaN}]}"#;
    check(python, "", "NaN \" NaN-b 2", &[]);
    assert!(with(python, "").graph.link_attributes.column("lanes").is_none());
    let records =
        [r#"{"From": "a", "To": "b", "weight": 2, "oneway": true}"#, r#"{"From": "b", "To": "c", "weight": 3}"#];
    check(format!("[{}]", records.join(",")), "", "a>b 2, b>c 3, c>b 3", &[]);
    check(records.join("\n"), "", "a>b 2, b>c 3, c>b 3", &[]);
    check(r#"[["a", "b", 2], ["b", "c", {"weight": 3}]]"#, "", "a-b 2, b-c 3", &[]);
    check(r#"[{"here": 1, "there": 2, "weight": 2}]"#, "source=here&target=there", "1-2 2", &[]);
    assert!(
        refusal(format!(r#"[{{"u": 1, "v": 2, "x": {}{}}}]"#, "[".repeat(9000), "]".repeat(9000)), "")
            .contains("recursion")
    );
}

#[test]
fn json_ends_are_ids_names_or_places() {
    let file = |nodes: &str, from: &str, to: &str| {
        format!(r#"{{"nodes": [{nodes}], "links": [{{"source": {from}, "target": {to}, "weight": 2}}]}}"#)
    };
    let named = r#"{"name": "a"}, {"name": "b"}"#;
    check(file(named, "\"a\"", "\"b\""), "", "a-b 2", &[]);
    check(file(named, "0", "1"), "", "0-1 2", &[]);
    check(file(named, "0", "1"), "id=name", "a-b 2", &[]);
    check(file(r#"{"id": "a"}, {"id": "b"}"#, "0", "1"), "", "a-b 2", &[]);
    let numbered = r#"{"id": 1}, {"id": 2}, {"id": 3}"#;
    check(file(numbered, "1", "2"), "", "1-2 2", &["read as ids"]);
    check(file(numbered, "0", "2"), "", "1-3 2", &["read as places"]);
    check(file(numbered, "1", "3"), "", "1-3 2", &[]);
}

#[test]
fn geojson_lines_end_where_their_properties_say_or_where_they_meet() {
    let feature = |properties: &str, kind: &str, coordinates: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{{properties}}}, "geometry": {{"type": "{kind}", "coordinates": {coordinates}}}}}"#
        )
    };
    let all = |features: &[String]| format!(r#"{{"type": "FeatureCollection", "features": [{}]}}"#, features.join(","));
    let named =
        all(&[feature(r#""u": "a", "v": "b", "weight": 5, "oneway": "yes""#, "LineString", "[[7, 43], [8, 44]]")]);
    check(&named, "", "a>b 5", &[]);
    assert_eq!(values(&with(&named, "").graph.node_attributes, "lat"), [(0, "43".into()), (1, "44".into())]);
    let meeting = [
        feature(r#""weight": 5"#, "LineString", "[[0, 0], [3, 3], [0.5, 1, 80]]"),
        feature(r#""weight": 2"#, "MultiLineString", "[[[0.5, 1.0], [1, 1]], [[1, 1], [2, 1]]]"),
        feature(r#""name": "mill""#, "Point", "[0.5, 1]"),
        feature(r#""weight": 1"#, "LineString", "[[3, 3], [4, 4]]"),
    ];
    check(all(&meeting[..3]), "", "0,0-mill 5, mill-2,1 2", &[]);
    check(all(&meeting), "", "0,0-mill 5, mill-2,1 2, 3,3-4,4 1", &["passes through another's end"]);
    assert!(refusal(all(&[feature("", "LineString", "[[0, 0]]")]), "").contains("coordinates"));
}

fn case(branches: &str, rest: &str) -> String {
    format!("function mpc = c\nmpc.bus = [1 3 0; 2 1 5; 3 1 2];\nmpc.branch = [\n{branches}];\n{rest}")
}

const BRANCH: &str = "1 2 3 -4 0 0 0 0 0 0 1;\n";

#[test]
fn a_case_has_dc_lines_and_impedances() {
    let file = case(&format!("1 3 1 1 0 0 0 0 0 0 0;\n{BRANCH}"), "mpc.dcline = [2 3 1 10; 1 3 0 10];");
    check(&file, "weight=impedance", "1-2 5, 2-3 1", &["a branch out of", "a DC line out of", "without a weight"]);
    assert_eq!(values(&with(&file, "").graph.link_attributes, "kind"), [(0, "ac".into()), (1, "dc".into())]);
    assert_eq!((link_ids(&file, "").as_str(), link_ids(&file, "ignore=status").as_str()), ("2 3", "2 1 4 3"));
    check(case(BRANCH, ""), "", "1-2 1", &["`weight=impedance`"]);
    assert!(refusal(case(BRANCH, ""), "weight=x").contains("`weight=impedance`"));
}

#[test]
fn a_case_is_read_as_matlab_would_but_not_run() {
    let other = "mpc.branch = [2 3 0 2 0 0 0 0 0 0 1];\n";
    check(case(BRANCH, other), "weight=impedance", "2-3 2", &[]);
    check(case(BRANCH, &format!("%{{\n%{{\n%}}\n{other}%}}\n")), "weight=impedance", "1-2 5", &[]);
    for (rest, warning) in [
        ("mpc.baseMVA = 100; mpc.branch(1, 11) = 0;", "code was not run"),
        ("mpc = scale_load(2, mpc);", "code was not run"),
        ("mpc.branch = [mpc.branch; 2 3 0 2 0 0 0 0 0 0 1];", "code was not run"),
        ("mpc.switch = [2 3 0 0 1];", "switches"),
        ("mpc.line3p = [1 2 3];", "three-phase"),
    ] {
        check(case(BRANCH, rest), "weight=impedance", "1-2 5", &[warning]);
    }
    assert!(
        refusal(case(&format!("{BRANCH}2 3 0 1 0 0 0 0 0 0 1 7"), ""), "")
            .starts_with("line 5: this row of `branch` has 12")
    );
    assert!(
        refusal(case(&BRANCH.replace("-4", "8 / 2"), ""), "")
            .starts_with("line 4: this row of `branch` has arithmetic")
    );
}

#[test]
fn dot_merges_links_as_graphviz_does() {
    check("strict graph { a -- b [weight=1]; edge [weight=9]; b -- a [weight=5]; a -- b }", "", "a-b 5", &[]);
    check("strict digraph { edge [weight=1]; a -> b; b -> a; a -> b [weight=2] }", "", "a>b 2, b>a 1", &[]);
    let keyed = "graph { a -- b [key=x weight=1]; a -- b [key=y weight=2]; b -- a [key=x weight=3] }";
    check(keyed, "", "a-b 3, a-b 2", &[]);
    assert_eq!(link_ids(keyed, ""), "x y");
    check("graph { a -- b [weight=1] /*/ b -- c /*/ }", "", "a-b 1", &[]);
    check("graph { edge [style=\"bold,invis\"]; a -- b [weight=1] }", "", "a-b 1", &["invisible"]);
}

#[test]
fn a_yed_drawing_has_groups_labels_and_arrows() {
    let edge = |from: &str, to: &str, heads: &str| {
        format!(
            "<edge source='{from}' target='{to}'><data key='g'><y:PolyLineEdge><y:Arrows {heads}/></y:PolyLineEdge></data></edge>"
        )
    };
    let node = |id: &str| {
        format!(
            "<node id='{id}'><data key='g'><y:ShapeNode><y:NodeLabel>{id}!<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>"
        )
    };
    let graphml = format!(
        "<graphml><graph edgedefault='directed'><node id='box'><graph>{}</graph></node>{}{}</graph></graphml>",
        ["a", "b", "c"].map(node).concat(),
        edge("a", "b", "source='none' target='none'"),
        edge("b", "c", "source='standard' target='none'"),
    );
    check(&graphml, "id=label&weight=none", "a!>b! 1, b!>a! 1, c!>b! 1", &["arrows", "a group is not a node"]);
    check(&graphml, "ignore=arrows&weight=none", "a>b 1, b>c 1", &["group"]);
    let gml = r#"Creator "yFiles" graph [ directed 1 node [ id 0 isGroup 1 ] node [ id 1 ] node [ id 2 ] node [ id 3 ]
        edge [ source 1 target 2 ] edge [ source 2 target 3 graphics [ targetArrow "standard" ] ] ]"#;
    check(gml, "weight=none", "1>2 1, 2>1 1, 2>3 1", &["arrows", "group"]);
    assert_eq!([graphml.as_str(), gml].map(|file| with(file, "").graph.node_count()), [3, 3]);
}

#[test]
fn a_matrix_without_weights_needs_them_ignored() {
    for (kind, entry) in [("complex hermitian", "2 1 1.5 -2"), ("real skew-symmetric", "2 1 3")] {
        let file = format!("%%MatrixMarket matrix coordinate {kind}\n2 2 1\n{entry}\n");
        check(&file, "weight=none", "1-2 1", &[]);
        assert!(refusal(&file, "").contains("`weight=none`"));
    }
}

#[test]
fn tntp_is_directed_and_has_zones() {
    let file = "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n\
                ~ \tInit node \tTerm node \tCapacity \tFree Flow Time (min)\t;\n\t1\t2\t500\t3\t;\n\t3\t2\t500\t4;\n";
    check(file, "weight=free_flow_time", "1>2 3, 3>2 4", &[]);
    assert_eq!(with(file, "").graph.node_count(), 4);
    check(file.replace("NODE> 1", "NODE> 2"), "weight=none", "1>2 1, 3>2 1", &["bar through traffic"]);
    assert!(refusal(file.replace("LINKS> 2", "LINKS> 3"), "").contains("promises 3 links"));
}

#[test]
fn pajek_has_numbered_nodes_with_labels() {
    let file = "*Network towns\n*vertices 4\n1 \"Le Havre\" 0.1 0.2\n2 Bern\n*Arcs\n1 2 5 c Blue\n*EDGES\n2 3 7\n";
    check(file, "", "1>2 5, 2>3 7, 3>2 7", &[]);
    assert_eq!(values(&with(file, "").graph.node_attributes, "label"), [(0, "Le Havre".into()), (1, "Bern".into())]);
    check("*Vertices 3\n*Edgeslist\n1 2 3\n", "weight=none", "1-2 1, 1-3 1", &[]);
    check("*Vertices 2\n*Matrix\n0 4\n0 0\n", "", "1>2 4", &[]);
    assert!(refusal("*Vertices 2\n*Matrix\n0 4\n", "").contains("1 of its 2 rows"));
    assert!(refusal("*Vertices 40000000\n*Edges\n", "").contains("the graph has more than"));
}

#[test]
fn epanet_has_links_as_they_are_at_the_start() {
    let file = "[TITLE]\nA town\n[Reservoirs]\na 50\n[JUNCTIONS]\n;ID Elevation Demand\nb 10 5\nc 10 1\n[PIPES]\n\
                P1 a b 5 12 100\nP2 b c 7 12 100 0 Closed\nP3 a c 1 12 100 0 Open ; old\n[STATUS]\nP2 OPEN\nP3 closed\n\
                [DEMANDS]\nc 2\nc 4\n[END]\n";
    check(file, "weight=length", "a-b 5, b-c 7", &["a closed link"]);
    let graph = with(file, "").graph;
    assert_eq!((link_ids(file, "").as_str(), &graph.supply.sources[..]), ("P1 P2", &[0][..]));
    assert_eq!(values(&graph.node_attributes, "demand"), [(1, "5".into()), (2, "6".into())]);
    let pumped = file
        .replace("[END]", "[PUMPS]\nU c a HEAD 1\n[CONTROLS]\nLINK U CLOSED AT TIME 2\n[END]")
        .replace("5 12 100", "5 12 100 0 CV");
    check(pumped, "weight=length", "a>b 5, b>c 7, c>a 0, c>b 7", &["closed", "lead one way", "controls"]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    for (file, name) in [
        (&b"?SNDlib native format; type: network\nNODES (\n a ( 1 2 )\n)\n"[..], "SNDlib"),
        (b"a b c d\nb c\nc\n", "adjacency list"),
        (b"1 2 3\n2 3\n3\n", "adjacency list"),
        (b"a: b\nb: c\n", "adjacency list"),
        (b"\0\0\x27\x0a\0\0", "shapefile"),
        (b"<?xml version='1.0'?><gexf></gexf>", "GEXF"),
    ] {
        assert!(refusal(file, "").contains(name), "{name}");
    }
}

#[test]
fn parallel_links_keep_their_own_ids() {
    for file in [
        "<graphml><graph><edge id='x' source='a' target='b'/><edge id='y' source='a' target='b'/></graph></graphml>",
        r#"graph [ edge [ id "x" source 1 target 2 ] edge [ id "y" source 1 target 2 ] ]"#,
        "graph { a -- b [id=x]; a -- b [id=y] }",
        r#"{"links": [{"id": "x", "source": 1, "target": 2}, {"id": "y", "source": 1, "target": 2}]}"#,
        r#"{"links": [{"key": "x", "source": 1, "target": 2}, {"key": "y", "source": 1, "target": 2}]}"#,
    ] {
        assert_eq!(link_ids(file, ""), "x y", "{file}");
    }
    assert_eq!(
        link_ids(r#"{"links": [{"key": 0, "source": 1, "target": 2}, {"key": 1, "source": 1, "target": 2}]}"#, ""),
        "1 2"
    );
}

#[test]
fn a_format_that_lists_each_way_has_no_false_parallel_links() {
    check("p sp 3 3\na 1 2 5\na 2 1 6\na 2 3 1\n", "directed=false", "1-2 5, 2-3 1", &[]);
    check("%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n2 1 5\n1 2 5\n3 2 1\n", "", "1-2 5, 2-3 1", &[]);
    check("3 2 1\n2 5\n1 5 3 1\n2 1\n", "", "1-2 5, 2-3 1", &[]);
}
