//! A MATPOWER case: its buses, and the branches and DC lines in service. The file is read, and never run.

mod code;

use std::collections::BTreeMap;

use code::Array;

use super::builder::{GraphBuilder, Offset, Read, UsualSupply};
use crate::error::Error;
use crate::graph::{Value, parse_number};

/// The columns after a bus's number, and after a branch's two ends, under MATPOWER's own names.
const BUS: [&str; 12] = ["type", "Pd", "Qd", "Gs", "Bs", "area", "Vm", "Va", "baseKV", "zone", "Vmax", "Vmin"];
const BRANCH: [&str; 8] = ["r", "x", "b", "rateA", "rateB", "rateC", "ratio", "angle"];

/// The column that is 0 for a branch out of service.
const STATUS: usize = 10;

/// A generator's columns for whether it is in service, and for the most power that it gives.
const GENERATOR_STATUS: usize = 7;
const PMAX: usize = 8;

/// The type of a bus that is out of service, and so are its branches.
const ISOLATED: f64 = 4.0;

/// A DC line's columns after its two ends and its status.
const DC_LINE: [&str; 8] = ["Pf", "Pt", "Qf", "Qt", "Vf", "Vt", "Pmin", "Pmax"];
const DC_STATUS: usize = 2;

/// The tables of MATPOWER's extensions, and of PowerModels', that join or part buses.
const UNREAD: [(&[&str], &str); 3] = [
    (&["switch", "switches"], "a table of switches"),
    (&["bus3p", "line3p", "xfmr3p", "load3p", "gen3p", "buslink"], "a three-phase table"),
    (&["busdc", "branchdc", "convdc", "dcbus", "dcbranch", "dcconv"], "a table of a DC grid"),
];

pub(super) fn recognise(text: &str) -> bool {
    let mut depth = 0_usize;
    let first = text.lines().map(str::trim).find(|&line| {
        depth = (depth + usize::from(line == "%{")).saturating_sub(usize::from(line == "%}"));
        depth == 0 && !line.is_empty() && !line.starts_with(['%', '#'])
    });
    first.is_some_and(|first| {
        ["mpc.", "define_constants"].iter().any(|start| first.starts_with(start))
            || ["function", "mpc "].iter().any(|start| first.starts_with(start)) && first.contains('=')
    })
}

/// A matrix's rows, each with its place.
type Rows<'c> = Vec<(Offset, Vec<&'c str>)>;

/// The last array that was given to each field.
struct Case<'c>(BTreeMap<&'c str, Array<'c>>);

impl<'c> Case<'c> {
    /// The rows of the matrix `name`, which needs so many `columns`. A case without it has none.
    fn matrix(&self, builder: &mut GraphBuilder<'_>, name: &str, columns: usize) -> Read<Rows<'c>> {
        let Some(&Array { mut at, inside: Some(inside) }) = self.0.get(name) else { return Ok(Vec::new()) };
        let (mut rows, mut computed) = (Rows::new(), Vec::new());
        for line in inside.split([';', '\n']) {
            let (start, row) = (at, Vec::from_iter(line.split([' ', '\t', ',']).filter(|cell| !cell.is_empty())));
            at += line.len() + 1;
            let (cells, wanted) = (row.len(), rows.first().map_or(row.len(), |(_, first)| first.len()));
            let is_operation =
                |cell: &&str| cell.starts_with(['*', '/', '^']) || cell.ends_with(['*', '/', '^', '+', '-']);
            let cause = match cells {
                0 => continue,
                _ if row.iter().any(is_operation) => {
                    format!("this row of `{name}` has arithmetic, which is not run; write its result")
                }
                _ if cells < columns => format!("a {name} needs {columns} columns, but this has {cells}"),
                _ if cells != wanted => format!("this row of `{name}` has {cells} columns, but the first has {wanted}"),
                _ => {
                    computed.extend(line.contains(['*', '/', '^', '(']).then_some(start));
                    rows.push((start, row));
                    continue;
                }
            };
            return Err(builder.error(start, cause));
        }
        builder.warn_of(&computed, &format!("code in a cell of `{name}` was not run, and is kept as text"));
        Ok(rows)
    }
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let code = code::without_comments(builder.text);
    let (mut case, mut not_run) = (Case(BTreeMap::new()), Vec::new());
    for statement in code::statements(&code) {
        if let Some((name, array)) = statement.array() {
            if array.inside.is_none() {
                return Err(builder.error(array.at, format!("`{name}` is never closed, so the file may be cut off")));
            }
            case.0.insert(name, array);
        }
        not_run.extend(statement.is_code().then_some(statement.at));
    }
    if let Some(name) = ["bus", "branch"].into_iter().find(|name| !case.0.contains_key(name)) {
        return Err(Error::bad_graph(format!("the case has no `mpc.{name} = [ … ]`")));
    }
    builder.weight_hint = Some("{weight=impedance} weighs by the magnitude of r + jx, which is never negative");
    let is_isolated = read_buses(builder, &case)?;
    read_generators(builder, &case, is_isolated.len())?;
    read_links(builder, &case, &is_isolated)?;

    builder.warn_of(&not_run, "code was not run, so what it would change is as the tables have it");
    for (names, what) in UNREAD {
        let tables = names.iter().filter_map(|&name| Some((name, case.0.get(name)?)));
        for (name, table) in tables.filter(|(_, table)| table.inside.is_some_and(|rows| !rows.trim().is_empty())) {
            builder.warn_of(&[table.at], &format!("`{name}`, {what}, was not read"));
        }
    }
    Ok(())
}

/// Declares the buses, and says of each whether it is isolated.
fn read_buses(builder: &mut GraphBuilder<'_>, case: &Case<'_>) -> Read<Vec<bool>> {
    let buses = case.matrix(builder, "bus", 2)?;
    let names = case.0.get("bus_name").and_then(|names| names.inside).map(code::strings).unwrap_or_default();
    for (position, (at, row)) in buses.iter().enumerate() {
        let bus = builder.declare(*at, row[0])?;
        BUS.iter()
            .zip(&row[1..])
            .try_for_each(|(name, cell)| builder.node_attribute(bus, name, Value::from_text(cell)))?;
        if names.len() == buses.len() {
            builder.node_attribute(bus, "name", Value::Text(names[position].as_str().into()))?;
        }
    }
    builder.supply =
        UsualSupply { sources: Some("Pmax > 0"), load: buses.iter().any(|(_, row)| row.len() > 2).then_some("Pd") };
    let obeys_type = builder.options.obeys("type");
    Ok(buses.iter().map(|(_, row)| obeys_type && row[1].parse() == Ok(ISOLATED)).collect())
}

/// Reads the branches, and after them the DC lines.
fn read_links(builder: &mut GraphBuilder<'_>, case: &Case<'_>, is_isolated: &[bool]) -> Read {
    let obeys_status = builder.options.obeys("status") && builder.options.obeys("br_status");
    let tables = [("branch", "ac", STATUS, &BRANCH, 2), ("dcline", "dc", DC_STATUS, &DC_LINE, DC_STATUS + 1)];
    for (table, kind, status, names, first) in tables {
        let mut idle = Vec::new();
        for (at, row) in case.matrix(builder, table, status + 1)? {
            let ends = [builder.node(at, row[0])?, builder.node(at, row[1])?];
            let status = parse_number(row[status])
                .ok_or_else(|| builder.error(at, format!("`{}` is not a status", row[status])))?;
            if obeys_status && status == 0.0 || ends.iter().any(|&bus| is_isolated.get(bus as usize) == Some(&true)) {
                idle.push(at);
                builder.leave_out_link();
                continue;
            }
            builder.link(at, ends, None)?;
            builder.link_attribute("kind", Value::Text(kind.into()))?;
            (!obeys_status).then(|| builder.link_attribute("status", Value::Number(status))).transpose()?;
            names
                .iter()
                .zip(&row[first..])
                .try_for_each(|(name, cell)| builder.link_attribute(name, Value::from_text(cell)))?;
            if kind == "ac"
                && let Some((r, x)) = parse_number(row[2]).zip(parse_number(row[3]))
            {
                builder.link_attribute("impedance", Value::Number(r.hypot(x).min(f64::MAX)))?;
            }
        }
        let what = if kind == "ac" { "branch" } else { "DC line" };
        builder.warn_of(&idle, &format!("a {what} out of service was left out"));
    }
    builder.obeyed.push("status".to_owned());
    Ok(())
}

/// Gives each of the first so many `buses` the attribute `Pmax`, if it has generators in service that can give power.
fn read_generators(builder: &mut GraphBuilder<'_>, case: &Case<'_>, buses: usize) -> Read {
    let rows = case.matrix(builder, "gen", PMAX + 1)?;
    let mut capacities = BTreeMap::new();
    for (at, row) in rows {
        let number = |column: usize| {
            let number = row[column].parse::<f64>().ok().filter(|number| !number.is_nan());
            number.ok_or_else(|| builder.error(at, format!("`{}` is not a number", row[column])))
        };
        let (is_running, capacity, bus) = (number(GENERATOR_STATUS)? > 0.0, number(PMAX)?, builder.node(at, row[0])?);
        if bus as usize >= buses {
            return Err(builder.error(at, format!("a generator is at the bus `{}`, which the case lacks", row[0])));
        }
        if is_running && capacity > 0.0 {
            *capacities.entry(bus).or_insert(0.0) += capacity;
        }
    }
    capacities
        .into_iter()
        .try_for_each(|(bus, capacity)| builder.node_attribute(bus, "Pmax", Value::Number(capacity.min(f64::MAX))))
}
