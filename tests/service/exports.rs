use lacuna::{Answer, Arguments, Bundle, Failures, Header};
use serde_json::{Value, json};

use crate::support::{Server, formula, grid};

#[test]
fn all_exports_hold_the_same_labels() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", format!("{}\"a, \"\"b\"\"\" 0\n", grid(40)));
    let export =
        |format: &str| server.send("GET", &format!("/v1/graphs/g/labelings/distance/export?format={format}"), "").bytes;
    let (lines, table, file) = (export("ndjson"), String::from_utf8(export("csv")).unwrap(), export("bundle"));
    assert!(file.len() * 20 < lines.len());

    let bundle = Bundle::parse(&file).unwrap();
    let (name, labeling) = bundle.labelings().next().unwrap();
    let label = |id: &str| lacuna::to_text(&labeling.label(id).unwrap().to_bytes());
    let rows: Vec<Value> = serde_json::Deserializer::from_slice(&lines).into_iter().map(Result::unwrap).collect();
    assert_eq!((name, rows.len()), ("distance", 1601));
    assert!(rows == Vec::from_iter(labeling.ids().map(|id| json!({"node": id, "label": label(id)}))));
    assert!(table.starts_with(&format!("node,label\n0,{}\n", label("0"))));
    assert!(table.ends_with(&format!("\n\"a, \"\"b\"\"\",{}\n", label("a, \"b\""))));

    let largest = labeling.ids().map(|id| labeling.label(id).unwrap().to_bytes().len()).max();
    assert_eq!(server.get("/v1/graphs/g/labelings/distance")["label_bytes"]["max"], json!(largest));
}

#[test]
fn a_formula_bundle_brings_its_header() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g?labelings=none", grid(5));
    server.ok("PUT", "/v1/graphs/g/labelings/degree", formula("count(z: adj(x, z))"));
    let bundle =
        Bundle::parse(&server.send("GET", "/v1/graphs/g/labelings/degree/export?format=bundle", "").bytes).unwrap();
    let (_, labeling) = bundle.labelings().next().unwrap();
    let (header, label) = (Header::parse(&labeling.header().unwrap()).unwrap(), |id| labeling.label(id).unwrap());
    let answer = lacuna::evaluate(&header, &Arguments::new().node("x", label("6")), &Failures::new().node(label("7")));
    assert_eq!(answer, Ok(Answer::Number(3)));
}

#[test]
fn a_csv_export_keeps_ids_for_programs_and_tames_them_for_spreadsheets() {
    let server = Server::start(&[]);
    server.ok("PUT", "/v1/graphs/g", "from,to\n=1+1,\"a,\"\"b\"\"\"\n-2,@sum\n007,=1+1\n");
    let ids = |query: &str| {
        let export = server.send("GET", &format!("/v1/graphs/g/labelings/adjacency/export?format=csv{query}"), "");
        Vec::from_iter(
            csv::Reader::from_reader(export.bytes.as_slice()).records().map(|row| row.unwrap()[0].to_owned()),
        )
    };
    assert_eq!(ids(""), ["=1+1", "a,\"b\"", "-2", "@sum", "007"]);
    assert_eq!(ids("&spreadsheet=true"), ["'=1+1", "a,\"b\"", "'-2", "'@sum", "007"]);
    let refusal = server.send("GET", "/v1/graphs/g/labelings/adjacency/export?spreadsheet=true", "");
    refusal.assert_refused(400, "bad_request", "the format `csv`");
}
