mod dialects;
mod formats;
mod maps;
mod properties;
mod tables;

use std::io::Write;

use super::{FileFormat, ImportOptions, Imported, import};
use crate::graph::{Attributes, Directory, Graph, Kind};

const CSV: &str = "source,target,weight\nMalmö,Århus,2.5\nÅrhus,Le Havre,4\n";
const LINKS: &str = "Malmö-Århus 2.5, Århus-Le Havre 4";

const GRAPHML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
  <g:key id="w" for="edge" attr.name="weight"><g:default>4</g:default></g:key>
  <g:key id="n" for="node" attr.name="note"/>
  <g:graph edgedefault="undirected">
    <g:edge source="Malm&#246;" target="Århus"><g:data key="w"> 2.5 </g:data></g:edge>
    <g:node id="Malmö"><g:data key="n">R&amp;D <![CDATA[<1>]]></g:data></g:node>
    <g:node id="Århus"><g:graph><g:node id="Le Havre"/></g:graph></g:node>
    <g:edge source="Århus" target="Le Havre"/>
  </g:graph>
</g:graphml>"#;

const GML: &str = r#"Creator "a test" # with a comment
graph [ node [ id 7 label "Malm&ouml;" note "R&D <1>" ] node [ id 8 label "&#197;rhus" graphics [ x 1.5 ] ]
  node [ id 9 label "Le Havre" ]
  edge [ source 7 target 8 weight 2.5 ] edge [ source 8 target 9 weight 4 ] ]"#;

const JSON: &str = r#"{"graph": {"name": "a test"}, "nodes": [
  {"id": "Malmö", "note": "R&D <1>"}, {"id": "\u00c5rhus", "note": null}, {"id": "Le Havre"}],
  "links": [{"source": "Malmö", "target": "Århus", "weight": 2.5}, {"source": "Le Havre", "target": "Århus", "weight": 4}]}"#;

fn read(file: impl AsRef<[u8]>, options: &ImportOptions) -> Imported {
    import(file.as_ref(), None, options)
        .unwrap_or_else(|error| panic!("{error}: {}", String::from_utf8_lossy(file.as_ref())))
}

fn listed(graph: &Graph) -> String {
    let arrow = if graph.directed { ">" } else { "-" };
    let links = graph
        .links()
        .map(|link| format!("{}{arrow}{} {}", graph.ids.id(link.from), graph.ids.id(link.to), link.weight));
    links.collect::<Vec<_>>().join(", ")
}

fn links(file: impl AsRef<[u8]>) -> String {
    listed(&read(file, &ImportOptions::default()).graph)
}

/// The options in a `query` such as `weight=km&directed=true`.
fn options(query: &str) -> ImportOptions {
    let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
    let typed = pairs.map(|(name, value)| (name, value.parse::<bool>().map_or(value.into(), serde_json::Value::from)));
    serde_json::from_value(typed.collect()).unwrap()
}

fn with(file: impl AsRef<[u8]>, query: &str) -> Imported {
    read(file, &options(query))
}

/// Asserts the links of `file`, and a part of each of its warnings.
#[track_caller]
fn check(file: impl AsRef<[u8]>, query: &str, wanted: &str, parts: &[&str]) {
    let (Imported { graph, warnings, .. }, text) = (with(&file, query), String::from_utf8_lossy(file.as_ref()));
    assert_eq!(listed(&graph), wanted, "{query} {text}");
    let are_as_wanted =
        warnings.len() == parts.len() && warnings.iter().zip(parts).all(|(whole, part)| whole.contains(part));
    assert!(are_as_wanted, "{warnings:?} for {query} {text}");
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>, query: &str) -> String {
    import(file.as_ref(), None, &options(query)).unwrap_err().to_string()
}

fn link_ids(file: &str, query: &str) -> String {
    let graph = with(file, query).graph;
    Vec::from_iter((0..graph.count(Kind::Link) as u32).map(|link| graph.id(Kind::Link, link).unwrap())).join(" ")
}

fn values(attributes: &Attributes, name: &str) -> Vec<(u32, String)> {
    attributes.column(name).unwrap().iter().map(|(owner, value)| (*owner, value.text().into_owned())).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(1)).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn packed(bytes: &[u8]) -> [Vec<u8>; 4] {
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    bzip2.write_all(bytes).unwrap();
    [gzip(bytes), xz(bytes), bzip2.finish().unwrap(), zstd::encode_all(bytes, 1).unwrap()]
}

#[test]
fn every_format_reads_alike_however_it_is_saved() {
    for (text, id) in
        [(CSV, None), (GRAPHML, None), (GML, Some("label")), (JSON, None), (&JSON.replace("links", "edges"), None)]
    {
        let options = ImportOptions { id: id.map(str::to_owned), ..ImportOptions::default() };
        let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let latin = encoding_rs::WINDOWS_1252.encode(&text.replace("UTF-8", "ISO-8859-1")).0.into_owned();
        let texts = [text.to_owned(), format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r")];
        for file in texts.map(String::into_bytes).into_iter().chain([utf16, latin]).chain(packed(text.as_bytes())) {
            let graph = read(file, &options).graph;
            assert_eq!(listed(&graph), LINKS);
            if text != CSV {
                assert_eq!(values(&graph.node_attributes, "note"), [(0, "R&D <1>".to_owned())]);
            }
        }
    }
}

#[test]
fn tables_read_alike_however_they_are_laid_out() {
    let rows = CSV.split_once('\n').unwrap().1;
    for table in [
        rows.to_owned(),
        rows.replace(',', ";").replace('.', ","),
        CSV.replace(',', "\t"),
        CSV.replace(',', " | "),
        format!("sep=;\n{}", CSV.replace(',', ";")),
        format!("# exported\nOur links,,\n,,\n From , TO , Weight \n\n{rows},,\n"),
        "Weight,id,dst,src\n2.5,0,Århus,Malmö\n4,1,Le Havre,Århus".to_owned(),
        "\"u\", \"v\", \"weight\"\n\"Malmö\", \"Århus\", \"2,5\"\nÅrhus,\"Le Havre\",4".to_owned(),
        "% an edge list\nMalmö   Århus\t2.5\n  Århus  \"Le Havre\" 4\n".to_owned(),
        CSV.replace("2.5\n", "2.5\nsource,target,weight\n"),
    ] {
        assert_eq!(links(&table), LINKS, "{table}");
    }
}

#[test]
fn ids_stay_as_they_are_typed() {
    assert_eq!(links("007,7\n7,7.0\n#7,007\n"), "007-7 1, 007-#7 1, 7-7.0 1");
    assert_eq!(links("from,to\n\"a,\"\"b\"\"\nc\",d\n"), "a,\"b\"\nc-d 1");
    assert_eq!(
        links(r#"{"links": [{"source": 12345678901234567890123, "target": "2"}]}"#),
        "12345678901234567890123-2 1"
    );
    assert_eq!(links("a b\nu v\nv a\n"), "a-b 1, a-v 1, u-v 1");
}

#[test]
fn a_link_is_never_taken_for_a_header_or_a_comment_in_silence() {
    assert_eq!(links("node1 node2 5\nnode2 node3 4\n"), "node1-node2 5, node2-node3 4");
    assert_eq!(links("u,v,weight\nu,v,3\n"), "u-v 3");
    assert!(Graph::read(b"u v\nv w\n").unwrap_err().to_string().starts_with("line 1: this may be a header or a link"));
    for (file, wanted, warning) in [
        ("from\tto\tweight\na\t#1\t1\n#1\tb\t2\n", "a-#1 1, #1-b 2", "was read as a link: line 3"),
        ("a b 1\n#1 b 2\n", "a-b 1", "quote an id that starts so: line 2"),
    ] {
        let Imported { graph, warnings, .. } = read(file, &ImportOptions::default());
        assert!(listed(&graph) == wanted && warnings[0].ends_with(warning), "{warnings:?}");
    }
}

#[test]
fn directions_come_from_the_file_unless_the_user_says() {
    let dimacs = "c roads\np sp 4 3\na 1 2 5\na 2 1 7\na 3 2 0\n";
    assert_eq!(links(dimacs), "1>2 5, 2>1 7, 3>2 0");
    assert_eq!(
        listed(&read(dimacs, &ImportOptions { directed: Some(false), ..ImportOptions::default() }).graph),
        "1-2 5, 2-3 0"
    );
    assert_eq!(
        listed(&read("b a", &ImportOptions { directed: Some(true), ..ImportOptions::default() }).graph),
        "b>a 1"
    );
    let pace = read("p tw 4 1\n3 2\n", &ImportOptions::default()).graph;
    assert_eq!((listed(&pace).as_str(), pace.node_count()), ("2-3 1", 4));
    assert_eq!(links("graph [ edge [ source 2 target 1 ] directed 1 ]"), "2>1 1");
    let mixed = r#"<graphml><graph><edge source="a" target="b"/><edge source="b" target="c" directed="true"/></graph></graphml>"#;
    assert_eq!(links(mixed), "a>b 1, b>a 1, b>c 1");
    assert_eq!(links("Source,Target,Type\na,b,Undirected\nb,c,Directed\n"), links(mixed));
}

#[test]
fn loops_are_dropped_and_parallel_links_kept() {
    let Imported { graph, warnings, .. } =
        read("u,v,weight,speed\na,b,5,10\nc,c,1,1\nb,a,3,1\nb,a,4,\n", &ImportOptions::default());
    assert_eq!((listed(&graph).as_str(), graph.node_count()), ("a-b 5, a-b 3, a-b 4", 3));
    assert_eq!(values(&graph.link_attributes, "speed"), [(0, "10".to_owned()), (1, "1".to_owned())]);
    assert_eq!(warnings, ["a loop was dropped, though its node stays: line 3"]);
}

#[test]
fn the_user_chooses_the_weight_and_the_columns() {
    let table = "site A,site B,km,owner\nx,y,12,us\n";
    let with = |weight| ImportOptions {
        weight,
        source: Some("site B".into()),
        target: Some("site A".into()),
        ..ImportOptions::default()
    };
    assert_eq!(
        read(table, &with(None)).warnings,
        ["no link has a weight, so each weighs 1; `weight` can name one of `km`"]
    );
    assert_eq!(listed(&read(table, &with(Some("km".into()))).graph), "y-x 12");
    assert_eq!(
        listed(&read("a b -3", &ImportOptions { weight: Some("none".into()), ..ImportOptions::default() }).graph),
        "a-b 1"
    );
    let numbered = ImportOptions {
        weight: Some("1".into()),
        source: Some("4".into()),
        target: Some("2".into()),
        ..ImportOptions::default()
    };
    assert_eq!(listed(&read("12 x us y", &numbered).graph), "y-x 12");
    let partly = read(JSON.replace(", \"weight\": 4", ""), &ImportOptions::default());
    assert_eq!(partly.warnings, ["a link without a weight weighs 1: line 3"]);
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    let usual = ImportOptions::default();
    let by_id = |id: &str| ImportOptions { id: Some(id.into()), ..ImportOptions::default() };
    for (file, options, wanted) in [
        ("", &usual, "the file has no nodes"),
        (&CSV.replace(",4", ",-4"), &usual, "line 3: the weight `-4` is not a number"),
        (&CSV.replace(",4", ",NaN"), &usual, "line 3: the weight `NaN` is not a number"),
        (&CSV.replace(",4", ","), &usual, "line 3: the weight is empty"),
        (&CSV.replace("Le Havre", ""), &usual, "line 3: a link needs two ends"),
        (&CSV.replace("2.5", "2,5"), &usual, "line 2: this row has 4 cells"),
        (&CSV.replace("Le Havre", "\"Le Havre"), &usual, "line 3: a quote in this row is never closed"),
        ("a;b;1,250\n", &usual, "line 1: the weight `1,250` may have a decimal mark or a thousands mark"),
        ("here,there,km\na,b,1\n", &usual, "line 1: this looks like a header"),
        ("1 2 3 4\n", &usual, "line 1: the table has 4 columns"),
        (
            CSV,
            &ImportOptions { weight: Some("km".into()), ..ImportOptions::default() },
            "weight: no link has the attribute `km`",
        ),
        (
            CSV,
            &ImportOptions { format: Some(FileFormat::Dimacs), ..ImportOptions::default() },
            "line 1: expected `p sp NODES LINKS`",
        ),
        ("c\np sp 3 4\na 1 2 5\n", &usual, "line 2: it promises 4 links, but the file has 1"),
        ("p tw 3 1\n1 4\n", &usual, "line 2: `4` is not a node from 1 to 3"),
        ("p tw 1000000000000 0\n", &usual, "the graph has more than"),
        (&GRAPHML[..GRAPHML.find("  </g:graph>").unwrap()], &usual, "line 5: this element is never closed"),
        (
            &GRAPHML.replace("&amp;", "&secret;"),
            &usual,
            "line 7: the XML is broken: `&secret;` is not a standard entity",
        ),
        (&GRAPHML.replace("target=\"Le", "target=\"La"), &usual, "line 9: a link names the node `La Havre`"),
        (&GML[..GML.len() - 1], &usual, "line 2: this list is never closed"),
        (&GML.replace("id 9", "id 8"), &usual, "line 3: the node `8` is declared again, after line 2"),
        (
            &GML.replace("Le Havre", "Århus"),
            &by_id("label"),
            "line 3: the nodes `8` and `9` both have the label `Århus`",
        ),
        (GML, &by_id("note"), "line 2: the node `8` has no `note`"),
        (&"graph [ ".repeat(10_000), &usual, "line 1: lists nest more than"),
        (&JSON[..JSON.len() - 9], &usual, "the JSON is broken: EOF while parsing a string at line 3"),
        (&JSON.replace("\"source\": \"Le", "\"from\": \"Le"), &usual, "line 3: a link has no `source`"),
    ] {
        let error = import(file.as_bytes(), None, options).unwrap_err().to_string();
        assert!(error.starts_with(wanted), "{error}");
    }
    for packed in packed(CSV.as_bytes()) {
        assert!(Graph::read(&packed[..packed.len() - 6]).unwrap_err().to_string().contains("damaged or cut off"));
    }
}
