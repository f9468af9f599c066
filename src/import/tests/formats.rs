use super::*;

pub const DOT: &str = r#"/* a test */ strict graph "net" {
  rankdir = LR; node [role=access]; edge [weight=4] // the usual
  "Mal" + "mö":east -- Århus [weight=2.5, label=<<b>fast</b>>]
  subgraph ring { node [role=core]; Århus -- { "Le \
Havre" } }
  Århus [role="h\"ub"]
}"#;

pub const MATPOWER: &str = "% a case\nfunction mpc = tiny\nmpc.version = '2';\n%{\nmpc.bus = [9 1];\n%}
mpc.bus = [ % number, type, load
  1 3 0;  20 1 ...
  1.5;
  7, 1, 0
  8 4 0];
mpc.branch = [
  1 20 0.1 0.25 0 90 0 0 0 0 1;
  20 7 0.1 0.5 0 90 0 0 0 0 0;
  1 7 0.1 2 0 90 0 0 0 0 1;
  1 8 0.1 2 0 90 0 0 0 0 1;
];
mpc.bus_name = {
  'North 50%';
  'King''s';
  'South';
  'Spare';
};";

fn error(file: impl AsRef<[u8]>, nodes: Option<&str>, options: &ImportOptions) -> String {
    import(file.as_ref(), nodes.map(str::as_bytes), options).unwrap_err().to_string()
}

#[test]
fn dot_has_defaults_chains_and_subgraphs() {
    let graph = read(DOT, &ImportOptions::default()).graph;
    assert_eq!(listed(&graph), LINKS);
    assert_eq!(values(&graph.node_attributes, "role"), [(0, "access".into()), (1, "h\"ub".into()), (2, "core".into())]);
    assert_eq!(links("digraph{a->{b;c}->d, -1.5;}"), "a>b 1, a>c 1, b>d 1, b>-1.5 1, c>d 1, c>-1.5 1");
    assert_eq!(links("graph { subgraph s { a b } c -- subgraph s { } }"), "a-c 1, b-c 1");
}

#[test]
fn matrices_are_read_as_their_banners_say() {
    assert_eq!(links("%MatrixMarket matrix coordinate pattern symmetric\n% c\n\n3 3 2\n2 1\n3 3\n"), "1-2 1");
    assert_eq!(links("%%MatrixMarket Matrix Coordinate Real General\n2 2 2\n2 1 1.5e1\n1 2 3\n"), "1>2 3, 2>1 15");
}

#[test]
fn metis_is_told_from_an_edge_list() {
    assert_eq!(links("% a path\n4 2\n2\n1 3\n2\n\n"), "1-2 1, 2-3 1");
    assert_eq!(links("3 2 11 2\n5 6 2 40\n5 6 1 40 3 15\n5 6 2 15\n"), "1-2 40, 2-3 15");
    assert_eq!(links("3 2\n2 1\n1 4\n4 3\n"), "3-2 1, 3-4 1, 2-1 1, 1-4 1");
    let triangle = "3 3\n2 3\n1 3\n1 2\n";
    assert!(error(triangle, None, &ImportOptions::default()).contains("`format=metis` or `format=csv`"));
    assert_eq!(
        read(triangle, &ImportOptions { format: Some(FileFormat::Metis), ..ImportOptions::default() })
            .graph
            .links()
            .len(),
        3
    );
}

#[test]
fn a_case_keeps_the_branches_in_service() {
    let Imported { graph, warnings, .. } =
        read(MATPOWER, &ImportOptions { weight: Some("x".into()), ..ImportOptions::default() });
    assert_eq!((listed(&graph).as_str(), graph.node_count()), ("1-20 0.25, 1-7 2", 4));
    assert_eq!(values(&graph.node_attributes, "name")[..2], [(0, "North 50%".into()), (1, "King's".into())]);
    assert_eq!(values(&graph.node_attributes, "Pd")[1], (1, "1.5".into()));
    assert_eq!(warnings, ["a branch out of service was left out: line 14 and 1 more"]);
}

#[test]
fn networkx_lists_have_dictionaries() {
    let graph =
        read("a b {'weight': np.float64(2.5), 'via': 'x, y: z', 'at': (1, 2)}\nb c {}\n", &ImportOptions::default())
            .graph;
    assert_eq!(
        (listed(&graph).as_str(), values(&graph.link_attributes, "via")),
        ("a-b 2.5, b-c 1", vec![(0, "x, y: z".into())])
    );
}

/// A protocol buffer's field of bytes, and its packed signed numbers as differences.
pub fn field(number: u8, bytes: &[u8]) -> Vec<u8> {
    [&[number << 3 | 2][..], &varint(bytes.len() as u64), bytes].concat()
}

fn varint(number: u64) -> Vec<u8> {
    if number < 0x80 { vec![number as u8] } else { [vec![number as u8 | 0x80], varint(number >> 7)].concat() }
}

fn differences(numbers: &[i64]) -> Vec<u8> {
    let steps = numbers.iter().zip([0].iter().chain(numbers)).map(|(next, before)| next - before);
    steps.flat_map(|step| varint((step << 1 ^ step >> 63) as u64)).collect()
}

/// A map whose nodes 101 to 105 lie a thousandth of a degree apart on the equator.
pub fn map(ways: &[(&[i64], &[&str])]) -> Vec<u8> {
    let (mut strings, mut group) = (vec![""], Vec::new());
    for (nodes, tags) in ways {
        let [keys, values] =
            [0, 1].map(|half| Vec::from_iter((half..tags.len()).step_by(2).map(|tag| (strings.len() + tag) as u8)));
        strings.extend(*tags);
        group.extend(field(
            3,
            &[vec![8, 1], field(2, &keys), field(3, &values), field(8, &differences(nodes))].concat(),
        ));
    }
    let places = [(1, [101, 102, 103, 104, 105]), (8, [0; 5]), (9, [0, 10_000, 20_000, 30_000, 40_000])];
    let dense = field(2, &places.map(|(number, all)| field(number, &differences(&all))).concat());
    let table = Vec::from_iter(strings.iter().flat_map(|text| field(1, text.as_bytes())));
    let data = [field(1, &table), field(2, &dense), field(2, &group)].concat();
    [blob("OSMHeader", &[]), blob("OSMData", &data)].concat()
}

pub fn blob(kind: &str, content: &[u8]) -> Vec<u8> {
    let blob = field(1, content);
    let header = [field(1, kind.as_bytes()), vec![24], varint(blob.len() as u64)].concat();
    [(header.len() as u32).to_be_bytes().into(), header, blob].concat()
}

#[test]
fn a_map_gives_the_roads_for_cars_in_metres() {
    let file = map(&[
        (&[101, 102], &["highway", "residential", "name", "High Street"]),
        (&[102, 103], &["highway", "primary_link", "oneway", "-1"]),
        (&[103, 105, 999], &["highway", "tertiary", "junction", "roundabout"]),
        (&[101, 103], &["highway", "motorway", "access", "no", "motorcar", "yes"]),
        (&[101, 104], &["highway", "footway"]),
        (&[102, 104], &["highway", "service", "access", "private"]),
    ]);
    let Imported { graph, warnings, .. } = read(&file, &ImportOptions::default());
    assert_eq!(listed(&graph), "101>102 111.2, 101>103 222.39, 102>101 111.2, 103>102 111.2, 103>105 222.39");
    assert_eq!(values(&graph.node_attributes, "lon")[3], (3, "0.004".into()));
    assert_eq!(values(&graph.link_attributes, "name"), [(0, "High Street".into()), (2, "High Street".into())]);
    assert!(warnings[0].ends_with("one of their ends: 1"), "{warnings:?}");
    assert!(error(&file[..file.len() - 9], None, &ImportOptions::default()).contains("damaged or cut off"));
}

/// A workbook whose sheets have these names and cells. A cell that reads as a number is one, unless it starts with 0.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (0..).zip(text.lines()) {
            for (column, cell) in (0..).zip(line.split('|')).filter(|(_, cell)| !cell.is_empty()) {
                match cell.parse::<f64>().ok().filter(|_| !cell.starts_with('0')) {
                    Some(number) => sheet.write(row, column, number).unwrap(),
                    None if cell.starts_with('=') => sheet.write_formula(row, column, cell).unwrap(),
                    None => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_is_read_as_its_sheets_of_links_and_nodes() {
    let rows = "Our links\n\n|From|To|Weight\n|007|7|2.5\n|7|a; \"b\", c|1250";
    let wanted = "007-7 2.5, 7-a; \"b\", c 1250";
    assert_eq!(links(workbook(&[("Empty", ""), ("2024", rows)])), wanted);
    let graph = read(
        workbook(&[("Nodes", "Id|Role\n7|core\n8|spare"), ("Notes", "hello"), ("Edges", rows)]),
        &ImportOptions::default(),
    )
    .graph;
    assert_eq!(
        (listed(&graph).as_str(), values(&graph.node_attributes, "Role")),
        (wanted, vec![(1, "core".into()), (3, "spare".into())])
    );

    let two = workbook(&[("Old", "from|to\na|b"), ("New", &rows.replace("1250", "many"))]);
    assert!(
        error(&two, None, &ImportOptions::default())
            .contains("`Old`, `New`; give the one that holds the links as `sheet`")
    );
    assert!(
        error(&two, None, &ImportOptions { sheet: Some("new".into()), ..ImportOptions::default() })
            .starts_with("line 5: the weight `many`")
    );
    assert!(error(&two[..two.len() / 2], None, &ImportOptions::default()).contains("not a whole .xlsx"));
}

#[test]
fn a_node_table_adds_attributes_and_nodes() {
    let with = |links: &str, nodes: &str, options: &ImportOptions| {
        import(links.as_bytes(), Some(nodes.as_bytes()), options).unwrap()
    };
    let table = "All nodes\n\nlat;Node ID;label\n55,6;Malmö;M\n;Bodø;B\n56,2;Århus;Å\n";
    let Imported { graph, warnings, .. } = with(CSV, table, &ImportOptions::default());
    assert_eq!(Vec::from_iter(graph.ids()), ["Malmö", "Århus", "Le Havre", "Bodø"]);
    assert_eq!(values(&graph.node_attributes, "lat"), [(0, "55.6".into()), (1, "56.2".into())]);
    assert_eq!(warnings, ["the node table lacks 1 of the graph's nodes, such as `Le Havre`"]);
    let named = ImportOptions { node_id: Some("site".into()), id: Some("city".into()), ..ImportOptions::default() };
    assert_eq!(listed(&with("1 2 7\n", "city,site\nOslo,2\nBern,1\n", &named).graph), "Bern-Oslo 7");
    let placed = with("p sp 2 1\na 1 2 5\n", "c\np aux sp co 2\nv 2 -7 4\nv 1 0 3\n", &ImportOptions::default()).graph;
    assert_eq!(values(&placed.node_attributes, "x"), [(1, "-7".into()), (0, "0".into())]);

    for (nodes, wanted) in [
        (
            "site,role\na,core\n",
            "in the node table, no header has a column `id` for the ids; give its name as `node_id`",
        ),
        ("id\na\nb\na\n", "in the node table, line 4: the node `a` is declared again"),
        ("p aux sp co 2\nv 1 0 0\n", "in the node table, line 1: it promises 2 nodes"),
    ] {
        assert!(error(CSV, Some(nodes), &ImportOptions::default()).starts_with(wanted), "{nodes}");
    }
}

#[test]
fn ids_that_look_alike_stay_apart_with_a_warning() {
    for (file, wanted) in
        [("Paris,PARIS,1\n", "`Paris` and `PARIS`"), ("k\u{f6}ln,ko\u{308}ln,1\n", "`köln` and `ko\u{308}ln`")]
    {
        let Imported { graph, warnings, .. } = read(file, &ImportOptions::default());
        assert!(graph.node_count() == 2 && warnings[0].starts_with(wanted), "{warnings:?}");
    }
    assert!(read(CSV, &ImportOptions::default()).warnings.is_empty());
}

#[test]
fn files_as_people_and_programs_write_them_are_read_as_meant() {
    for (file, wanted) in [
        ("1 2 1,5\n2 3 2,5\n", "1-2 1.5, 2-3 2.5"),
        ("Exported,2024\nsource,target\na,b\n", "a-b 1"),
        ("a,source\nsource,target\n", "a-source 1, source-target 1"),
        ("Distances from town to town\nfrom to weight\na b 3\n", "a-b 3"),
        ("digraph { a -> b [dir=both]; b -> c [dir=back] }", "a>b 1, b>a 1, c>b 1"),
        ("graph [ edge [ source 1 target 2 weight NP.FLOAT64(2.5) ] ]", "1-2 2.5"),
        ("%%MatrixMarket matrix coordinate unsigned-integer general\n2 2 1\n1 2 3\n", "1>2 3"),
    ] {
        assert_eq!(links(file), wanted, "{file}");
    }
    assert!(
        error("# weight source target\n5 1 2\n", None, &ImportOptions::default())
            .starts_with("line 1: this comment names")
    );
    assert!(error("1 2\n", Some("no,type\n1,gen\n2,bus\n"), &ImportOptions::default()).contains("no header has"));
    assert!(
        error("1 2\n", Some("station,name\n1,A\n"), &ImportOptions::default())
            .contains("`name` has none of the graph's ids")
    );
}

#[test]
fn a_reading_that_may_not_be_meant_gets_a_warning() {
    for (file, wanted) in [
        (workbook(&[("Links", "from|to|weight\na|b|=1+1")]), "every formula"),
        ("line,from,to,weight\n# 1,a,b,2\nL2,b,c,3\n".into(), "a comment that looks like a link"),
        ("from;to;weight\na;b;1.250\nb;c;900\n".into(), "the point in `1.250`"),
        ("from,to,weight\n1,2.0,1\n2,3,1\n".into(), "`2` and `2.0`"),
        (
            r#"{"links": [{"source": "a", "target": "b ", "weight": 1}, {"source": "b", "target": "c", "weight": 1}]}"#
                .into(),
            "`b` and `b `",
        ),
        ("graph [ node [ id 0 label \"1\" ] node [ id 1 label \"0\" ] ]".into(), "the node `0` has the label `1`"),
    ] {
        let warnings = read(file, &ImportOptions::default()).warnings;
        assert!(warnings.len() == 1 && warnings[0].starts_with(wanted), "{warnings:?}");
    }
}

#[test]
fn the_reading_says_what_was_understood() {
    let table = encoding_rs::WINDOWS_1252.encode("km;To;From\n2;Århus;Malmö\n").0;
    let reading = read(gzip(&table), &ImportOptions { weight: Some("km".into()), ..ImportOptions::default() }).reading;
    let listed = Vec::from_iter(reading.iter().map(|(key, value)| format!("{key}={value}"))).join(" ");
    assert_eq!(listed, "compression=gzip delimiter=; encoding=windows-1252 format=csv source=From target=To weight=km");
}

#[test]
fn a_broken_file_of_any_format_is_refused_with_its_line() {
    let banner = "%%MatrixMarket matrix coordinate";
    for (file, wanted) in [
        (DOT[..DOT.len() - 1].to_owned(), "line 7: expected a node, a subgraph or `}`, but the file ends"),
        ("graph {\na -> b }".into(), "line 2: expected `--`"),
        ("graph { a -- \"b }".into(), "line 1: this quote is never closed"),
        ("graph { a }\ngraph { b }".into(), "line 2: expected the end of the file"),
        (format!("graph {}", "{".repeat(10_000)), "line 1: subgraphs nest more than"),
        (format!("{banner} real general\n2 2 2\n1 2 3\n"), "line 2: it promises 2 links, but the file has 1"),
        (format!("{banner} real general\n2 2 1\n1 2 -3\n"), "line 3: the weight `-3`"),
        (format!("{banner} real general\n2 3 0\n"), "line 2: a graph's matrix is square"),
        (format!("{banner} quaternion general\n2 2 0\n"), "line 1: expected `%%MatrixMarket"),
        (
            "4 3\n2\n1 3 4\n2\n".into(),
            "if the file is METIS, line 3: the link between 2 and 4 must stand alike at both ends",
        ),
        (MATPOWER[..MATPOWER.find("\n];").unwrap()].to_owned(), "line 12: `branch` is never closed"),
        (MATPOWER.replace("1 7 0.1", "1 6 0.1"), "line 15: a link names the node `6`"),
        ("p aux sp co 1\nv 1 0 0\n".into(), "line 1: these are coordinates"),
    ] {
        let error = error(&file, None, &ImportOptions::default());
        assert!(error.contains(wanted), "{error}");
    }
}

#[test]
fn a_short_file_cannot_stand_for_a_vast_graph() {
    let names = String::from_iter((0..9000).map(|node| format!("n{node} ")));
    let defaults = format!("<graphml><key id='k' for='node'><default>{}</default></key><graph>", "x".repeat(100_000));
    let nodes = String::from_iter((0..9000).map(|node| format!("<node id='{node}'/>")));
    for file in [
        "p tw 40000000 0\n".to_owned(),
        "%%MatrixMarket matrix coordinate pattern general\n1000000000000 1000000000000 0\n".to_owned(),
        format!("graph {{ {{ {names} }} -- {{ {names} }} }}"),
        format!("{defaults}{nodes}</graph></graphml>"),
    ] {
        assert!(Graph::read(file.as_bytes()).unwrap_err().code() == crate::Code::TooLarge, "{file:.60}");
    }
}
