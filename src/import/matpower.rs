//! A MATPOWER case: its buses, and the branches in service. The file is read, and never run.

use std::collections::BTreeMap;

use super::builder::{GraphBuilder, Offset, Read, UsualSupply};
use crate::error::Error;
use crate::graph::Value;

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

/// The lines without their comments.
fn code(text: &str) -> impl Iterator<Item = &str> {
    let mut in_block = false;
    let outside = text.lines().map(str::trim).filter(move |&line| {
        in_block = (in_block || line == "%{") && line != "%}";
        !in_block
    });
    outside.map(|line| if line.starts_with('\'') { line } else { line.split('%').next().unwrap_or(line).trim_end() })
}

/// What follows `name` at the start of a line, where `mpc.name` counts as `name`.
fn after<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let field = line
        .split_once('.')
        .filter(|(case, _)| case.chars().all(char::is_alphanumeric))
        .map_or(line, |(_, field)| field);
    field.strip_prefix(name).map(str::trim_start)
}

/// The rest of the line that opens the array `name`.
fn opening<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    after(line, name)?.strip_prefix('=')?.trim_start().strip_prefix(['[', '{'])
}

pub(super) fn recognise(text: &str) -> bool {
    let first = code(text).find(|line| !line.is_empty()).unwrap_or_default();
    first.starts_with("mpc.") || first.starts_with("function") && first.contains('=')
}

/// The lines inside the array `name`, if the file has it.
fn array<'a>(builder: &GraphBuilder<'a>, name: &str) -> Read<Option<Vec<&'a str>>> {
    let mut lines = code(builder.text);
    let Some(first) = lines.find_map(|line| opening(line, name)) else { return Ok(None) };
    let mut inside = Vec::new();
    for line in std::iter::once(first).chain(lines) {
        let end = line.rfind([']', '}']).filter(|&end| !line[end..].contains('\''));
        inside.push(&line[..end.unwrap_or(line.len())]);
        if end.is_some() {
            return Ok(Some(inside));
        }
    }
    Err(builder.error(builder.offset_of(first), format!("`{name}` is never closed, so the file may be cut off")))
}

/// The rows of the matrix `name`, each with its place and at least so many `columns`.
fn matrix<'a>(builder: &GraphBuilder<'a>, name: &str, columns: usize) -> Read<Vec<(Offset, Vec<&'a str>)>> {
    let lines =
        array(builder, name)?.ok_or_else(|| Error::bad_graph(format!("the case has no `mpc.{name} = [ … ]`")))?;
    let mut rows = vec![Vec::new()];
    for line in lines {
        let continued = line.split_once("...").map(|(before, _)| before);
        for (position, stretch) in continued.unwrap_or(line).split(';').enumerate() {
            rows.extend((position > 0).then(Vec::new));
            let cells = stretch.split([' ', '\t', ',']).filter(|cell| !cell.is_empty());
            rows.last_mut().into_iter().for_each(|row| row.extend(cells.clone()));
        }
        rows.extend(continued.is_none().then(Vec::new));
    }
    let filled = rows.into_iter().filter_map(|row| Some((builder.offset_of(row.first()?), row)));
    let checked = filled.map(|(at, row)| match row.len() {
        cells if cells < columns => {
            Err(builder.error(at, format!("a {name} needs {columns} columns, but this has {cells}")))
        }
        _ => Ok((at, row)),
    });
    checked.collect()
}

pub(super) fn read(builder: &mut GraphBuilder<'_>) -> Read {
    let (buses, mut is_isolated) = (matrix(builder, "bus", 2)?, Vec::new());
    let lines = array(builder, "bus_name")?.unwrap_or_default();
    let names = Vec::from_iter(lines.iter().filter_map(|line| Some(line.split_once('\'')?.1.rsplit_once('\'')?.0)));
    for (position, (at, row)) in buses.iter().enumerate() {
        let bus = builder.declare(*at, row[0])?;
        is_isolated.push(row[1].parse() == Ok(ISOLATED));
        BUS.iter()
            .zip(&row[1..])
            .try_for_each(|(name, cell)| builder.node_attribute(bus, name, Value::from_text(cell)))?;
        if names.len() == buses.len() {
            builder.node_attribute(bus, "name", Value::Text(names[position].trim().replace("''", "'").into()))?;
        }
    }

    read_generators(builder, buses.len())?;
    builder.supply =
        UsualSupply { sources: Some("Pmax > 0"), load: buses.iter().any(|(_, row)| row.len() > 2).then_some("Pd") };

    let mut idle = Vec::new();
    for (at, row) in matrix(builder, "branch", STATUS + 1)? {
        let ends = [builder.node(at, row[0])?, builder.node(at, row[1])?];
        let status: f64 =
            row[STATUS].parse().map_err(|_| builder.error(at, format!("`{}` is not a status", row[STATUS])))?;
        if status == 0.0 || ends.iter().any(|&bus| is_isolated.get(bus as usize) == Some(&true)) {
            idle.push(at);
            builder.leave_out_link();
            continue;
        }
        builder.link(at, ends, None)?;
        BRANCH
            .iter()
            .zip(&row[2..])
            .try_for_each(|(name, cell)| builder.link_attribute(name, Value::from_text(cell)))?;
    }
    builder.warn_of(&idle, "a branch out of service was left out");

    let places = |is: fn(&str) -> bool| {
        Vec::from_iter(code(builder.text).filter(|line| is(line)).map(|line| builder.offset_of(line)))
    };
    let changes =
        places(|line| ["bus", "branch"].iter().any(|name| after(line, name).is_some_and(|rest| rest.starts_with('('))));
    let direct_current = places(|line| opening(line, "dcline").is_some());
    builder.warn_of(&changes, "code that changes the buses or branches was not run");
    builder.warn_of(&direct_current, "DC lines were left out");
    Ok(())
}

/// Gives each of the first so many `buses` the attribute `Pmax`, if it has generators in service that can give power.
fn read_generators(builder: &mut GraphBuilder<'_>, buses: usize) -> Read {
    let rows = if array(builder, "gen")?.is_some() { matrix(builder, "gen", PMAX + 1)? } else { Vec::new() };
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
