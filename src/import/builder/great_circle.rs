//! `weight=km`: each link weighs the distance between its ends on a great circle.

use super::Read;
use crate::error::Error;
use crate::graph::places::{coordinates, fill_from_neighbours};
use crate::graph::{Graph, Neighbours, Place, Value};

/// The value of `weight` that asks for it, and the attribute that then holds the weights.
pub(super) const KM: &str = "km";

/// Gives the links of `graph` those weights, to the centimetre.
pub(super) fn weigh(graph: &mut Graph, warnings: &mut Vec<String>) -> Read {
    let lacking = || {
        let cause =
            format!("no link has the attribute `{KM}`, and no node has the coordinates `lat` and `lon` in degrees");
        Error::bad_graph(cause).in_field("weight").with_hint("a table of {nodes} can give those")
    };
    let mut places = coordinates(graph)?.ok_or_else(lacking)?;
    if let Some(first) = places.iter().position(Option::is_none) {
        let (count, id) = (places.iter().filter(|place| place.is_none()).count(), graph.ids.id(first as u32));
        warnings.push(format!(
            "a node without coordinates was taken to lie amid its neighbours: {count} in all, such as `{id}`"
        ));
        let neighbours = Neighbours::new(graph);
        fill_from_neighbours(
            &mut places,
            |node| neighbours.of(node).iter().map(|next| next.node),
            |near| {
                let mean = |degrees: &dyn Fn(&Place) -> f64| near.iter().map(degrees).sum::<f64>() / near.len() as f64;
                Place::new(mean(&|place| place.lat), mean(&|place| place.beside(near[0].lon).lon))
            },
        );
    }
    let mut unplaced = 0;
    for (link, [from, to]) in graph.table.ends.iter().map(|ends| ends.map(|end| places[end as usize])).enumerate() {
        let km = from.zip(to).map_or(1.0, |(from, to)| (100.0 * from.metres_to(to)).round() / 100_000.0);
        unplaced += usize::from(from.is_none());
        graph.weights[link] = km;
        graph.link_attributes.add(KM, link as u32, Value::Number(km));
    }
    warnings.extend(
        (unplaced > 0)
            .then(|| format!("a link that has no path to a node with coordinates weighs 1: {unplaced} in all")),
    );
    Ok(())
}
