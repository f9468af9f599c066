//! Tables as routing tools, power tools, data frames and spreadsheets write them.

use super::formats::workbook;
use super::*;

#[test]
fn pgrouting_has_a_cost_for_each_way() {
    let table = "id,source,target,cost,reverse_cost,km\n11,a,b,1.5,-1,9\n12,b,c,4,6,8\n13,c,a,-1,2,7\n14,c,d,-1,-1,6\n";
    for table in [table.to_owned(), table.replace(',', ";").replace('.', ","), table.replace("cost", "COST")] {
        check(&table, "", "a>b 1.5, a>c 2, b>c 4, c>b 6", &["costs are both negative"]);
    }
    check(table, "directed=true", "a>b 1.5, a>c 2, b>c 4, c>b 6", &["negative"]);
    check(table, "directed=false", "a-b 1.5, a-c 2, b-c 4", &["negative"]);
    check(table, "weight=km", "a>b 9, a>c 7, b>c 8, c>b 8", &["negative"]);
    check("source,target,cost,reverse_cost\na,b,1,\n", "", "a>b 1", &["no way back"]);
    check("source,target,cost,reverse_cost\na,b,1,1\nb,a,3,3\nb,c,2,2\n", "", "a-b 1, a-b 3, b-c 2", &[]);
    check("source,target,cost,weight\na,b,-1,1\n", "", "a-b 1", &["a negative `cost`"]);
    assert_eq!(link_ids(table, ""), "11 13 12 12:back");
    assert!(with(table, "").graph.ids.node("d").is_some());
    check(
        "source,target,cost,reverse_cost,cost_s,reverse_cost_s\na,b,1,1,20,30\n",
        "weight=cost_s",
        "a>b 20, b>a 30",
        &[],
    );
}

#[test]
fn a_column_gives_each_rows_direction() {
    for name in ["directed", "OneWay", "one_way"] {
        for [yes, no] in [
            ["true", "false"],
            ["TRUE", "FALSE"],
            ["1", "0"],
            ["t", "f"],
            ["Yes", "no"],
            ["WAHR", "FALSCH"],
            ["F", "B"],
        ] {
            let table = format!("from_node_id;to_node_id;{name};weight\na;b;{yes};1\nb;c;{no};2\n");
            check(&table, "", "a>b 1, b>c 2, c>b 2", &[]);
            check(&table, &format!("ignore={name}"), "a-b 1, b-c 2", &[]);
            check(&table, "directed=false", "a-b 1, b-c 2", &[]);
        }
    }
    check(
        "from,to,oneway,weight\na,b,-1,1\nb,c,sometimes,2\n",
        "",
        "b>a 1, b>c 2, c>b 2",
        &["`sometimes` in `oneway`"],
    );
    check("from,to,oneway,weight\na,b,F,1\nb,c,T,2\n", "", "a>b 1, b>a 1, b>c 2", &["Geofabrik's"]);
    check("from,to,fclass,oneway,weight\na,b,road,F,1\nb,c,road,T,2\n", "", "a>b 1, c>b 2", &[]);
}

#[test]
fn osmnx_has_a_row_for_each_direction() {
    check("u,v,key,oneway,weight\n1,2,0,True,1\n2,3,0,False,4\n3,2,0,False,5\n", "", "1>2 1, 2>3 4, 3>2 5", &[]);
    check("u,v,key,oneway,weight\n1,2,0,True,1\n2,3,0,False,4\n", "", "1>2 1, 2>3 4, 3>2 4", &[]);
}

#[test]
fn pandapower_has_lines_out_of_service_and_parallel_ones() {
    let table = ",from_bus,to_bus,weight,parallel,in_service\n0,0,3,,1,False\n1,0,1,5,2,True\n2,1,2,7,1,True\n";
    check(table, "", "0-1 5, 0-1 5, 1-2 7", &["out of service", "several parallel links", "`link_id=index`"]);
    assert_eq!(link_ids(table, "link_id=index"), "1 1:2 2");
    check("bus0,bus1,weight,num_parallel\na,b,1,2\nb,c,1,0.33\n", "", "a-b 1, a-b 1, b-c 1", &["several parallel"]);
    assert_eq!((link_ids(table, "").as_str(), with(table, "").graph.node_count()), ("2 2:2 3", 4));
    check(table.replace(",,", ",9,"), "ignore=in_service, parallel", "0-3 9, 0-1 5, 1-2 7", &["`link_id=index`"]);
    let buses = b",name,in_service\n0,North,True\n1,Mill,True\n2,South,False\n3,Spare,True\n";
    assert_eq!(listed(&import(table.as_bytes(), Some(buses), &options("")).unwrap().graph), "0-1 5, 0-1 5");
    assert!(refusal("from,to,parallel\na,b,4000000000\n", "").contains("times its length"));
    check("from,to,weight,status\na,b,1,0\n", "", "a-b 1", &["`status` may say"]);
}

#[test]
fn single_quotes_enclose_cells_but_apostrophes_do_not() {
    check(
        "bus0,bus1,shape,weight\n'a',b,'LINESTRING (1 2, 3 4)',5\nb,'King''s','{\"x\": 1, \"y\": 2}',7",
        "",
        "a-b 5, b-King's 7",
        &[],
    );
    check("'s-Hertogenbosch,'t Zand,5\n", "", "'s-Hertogenbosch-'t Zand 5", &[]);
}

#[test]
fn the_header_of_pandas_is_told_from_a_link() {
    check("0,1,2\na,b,5\n", "", "a-b 5", &["pandas' header"]);
    check(",0,1,2\n0,7,8,5\n1,8,9,6\n", "", "7-8 5, 8-9 6", &["pandas' header"]);
    check("0,1,2\n1,3,5\n", "", "0-1 2, 1-3 5", &["was read as a link"]);
    check("0,1,2\n1,3,5\n", "header=true", "1-3 5", &[]);
    check("0,1,2\n7,8,5\n", "header=false", "0-1 2, 7-8 5", &[]);
    check("0 1 2\n7 8 5\n", "", "0-1 2, 7-8 5", &["was read as a link"]);
    check("0 1 2\n1 8 5\n", "", "0-1 2, 1-8 5", &[]);
    check("here,there,km\na,b,3\n", "header=true&weight=km", "a-b 3", &[]);
    check("from,to\nto,b\n", "header=false&weight=none", "from-to 1, to-b 1", &[]);
}

#[test]
fn units_and_totals_are_no_links() {
    for (units, total) in [(",,km", "TOTAL,,12"), ("-,-,[km]", ",Summe:,12"), ("(id),(id),(km)", ",,12")] {
        check(format!("from,to,weight\n{units}\na,b,5\nb,c,7\n{total}\n"), "", "a-b 5, b-c 7", &["units or totals"]);
    }
    check("id,from,to,weight\n1,1,2,5\n2,2,3,7\nTotal,3,5,12\n", "", "1-2 5, 2-3 7", &["units or totals"]);
    check("from,to,weight\na,b,5\nTotal,b,7\n", "", "a-b 5, b-Total 7", &[]);
    assert!(refusal("from,to,weight\na,b,5\n,,7\nb,c,1\n", "").starts_with("line 3: a link needs two ends"));
}

#[test]
fn a_column_shows_its_decimal_mark() {
    for weights in [["1,250", "2,500.5"], ["1.250", "2.500,5"], ["1 250", "2500,5"], ["1'250", "2\u{a0}500.5"]] {
        check(format!("from;to;weight\na;b;{}\nb;c;{}\n", weights[0], weights[1]), "", "a-b 1250, b-c 2500.5", &[]);
    }
    check("from;to;weight\na;b;1,250\nb;c;2,5\n", "", "a-b 1.25, b-c 2.5", &[]);
    check("from,to,weight\na,b,\"1,250\"\n", "", "a-b 1250", &["as a thousands mark"]);
    check("from;to;weight;lat\na;b;1.250;55,6\n", "", "a-b 1250", &["as a thousands mark"]);
    check("a;b;1,250\n", "decimal=comma", "a-b 1.25", &[]);
    check("a;b;1.250\n", "decimal=comma", "a-b 1250", &[]);
    assert!(refusal("a;b;1,250\n", "").contains("`decimal=comma`"));
    assert!(refusal("a;b;1,5\nb;c;2.5\n", "").starts_with("line 2: the weight `2.5` has another decimal mark"));
}

#[test]
fn a_node_table_has_numbers_like_weights() {
    let nodes = "id,load,address\na,\"1,250\",10.100.200.250\nb,900.5,\nc,unknown,\nTotal,\"2,150.5\",\n";
    let Imported { graph, warnings, .. } =
        import(b"a,b,1\nb,c,1\n", Some(nodes.as_bytes()), &options("sources=load > 1000")).unwrap();
    assert_eq!((&graph.supply.sources[..], graph.node_count()), (&[0][..], 3));
    assert_eq!(values(&graph.node_attributes, "address"), [(0, "10.100.200.250".into())]);
    assert!(warnings[1].contains("`load` is numeric but for `unknown` at `c`"), "{warnings:?}");
}

#[test]
fn spaces_may_part_names_that_hold_commas() {
    check("Bend,OR Burns,OR 2.5\nBurns,OR Vale,OR 2\n", "", "Bend,OR-Burns,OR 2.5, Burns,OR-Vale,OR 2", &[]);
    check("Route 66,Exit 5\n", "weight=none", "Route 66-Exit 5 1", &["parted at `,`"]);
    check("Bend,OR Burns 2\nBurns Vale,OR 3\n", "", "Bend,OR-Burns 2, Burns-Vale,OR 3", &["parted at spaces"]);
    check("sep= \nRoute 66,Exit 5\n", "", "Route-66,Exit 5", &[]);
}

#[test]
fn a_spreadsheets_error_is_no_node() {
    for cell in ["#N/A", "#n/a", "#REF!", "#NAME?", "#DIV/0!", "#NV", "#BEZUG!"] {
        for table in [format!("from,to\na,b\nb,{cell}\n"), format!("from to\na b\n{cell} b\n")] {
            assert!(refusal(table, "").starts_with(&format!("line 3: `{cell}` is a spreadsheet's error")));
        }
    }
    check("from,to,weight,speed\na,b,1,#N/A\n", "", "a-b 1", &["as an empty cell"]);
    check("from,to,weight\na,NULL,1\n", "", "a-NULL 1", &["missing value"]);
}

#[test]
fn a_time_weighs_its_seconds() {
    check(
        "from,to,weight\na,b,0:05:30\nb,c,1:30\nc,d,1 days 00:00:01\n",
        "",
        "a-b 330, b-c 5400, c-d 86401",
        &["in seconds"],
    );
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    for (row, (ends, days, format)) in (0..).zip([(["a", "b"], 0.25, "h:mm"), (["b", "c"], 1.5, "[h]:mm:ss")]) {
        sheet.write_row(row, 0, ends).unwrap();
        sheet.write_with_format(row, 2, days, &rust_xlsxwriter::Format::new().set_num_format(format)).unwrap();
    }
    check(book.save_to_buffer().unwrap(), "", "a-b 21600, b-c 129600", &["in seconds"]);
}

#[test]
fn a_sheet_of_notes_is_passed_over() {
    let book = workbook(&[("Read me", "Surveyed in May\nAuthor|Kim"), ("2024", "From|To|Weight\na|b|1.125")]);
    check(book, "", "a-b 1.125", &["not from `Read me`"]);
}

#[test]
fn an_adjacency_matrix_has_each_link_once() {
    let matrix = ",a,b,c\na,0,5,0\nb,5,0,7.5\nc,0,7.5,0\n";
    for matrix in [
        matrix.to_owned(),
        matrix.replace(',', ";").replace('.', ","),
        matrix.replace(',', " "),
        format!("Distances\nkm{}", matrix.replace('0', "")),
        "a,b,c\n0,5,0\n5,0,7.5\n0,7.5,0\n".to_owned(),
    ] {
        check(matrix, "", "a-b 5, b-c 7.5", &[]);
    }
    check(workbook(&[("Sheet", &matrix.replace(',', "|"))]), "", "a-b 5, b-c 7.5", &[]);
    check(matrix, "directed=true", "a>b 5, b>a 5, b>c 7.5, c>b 7.5", &[]);
    check(",a,b\na,0,5\nb,6,0\n", "", "a>b 5, b>a 6", &[]);
    check(",a,b,c\na,0\nb,5,0\nc,0,7,0\n", "", "a-b 5, b-c 7", &["half of the matrix"]);
    check("0 1 0 0\n1 0 2 0\n0 2 0 0\n0 0 0 0\n", "", "1-2 1, 2-3 2", &["numbered from 1"]);
    assert!(refusal("0 5 0\n5 0 7\n0 7 0\n", "").contains("`format=matrix`"));
    assert!(refusal(",a,b,c\na,0,5,0\nb,5,0,7\n", "").contains("3 columns but 2 rows"));
}
