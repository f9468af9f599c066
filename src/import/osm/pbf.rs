//! OpenStreetMap's PBF: a header, and then blocks of elements.

use osmpbf::{BlobDecode, BlobReader, Element, HeaderBlock, PrimitiveBlock};

use super::super::builder::{GraphBuilder, Read};
use super::{Map, history_error};
use crate::error::Error;

/// What a file may require of its reader.
const FEATURES: [&str; 2] = ["OsmSchema-V0.6", "DenseNodes"];

pub(in super::super) fn is_pbf(bytes: &[u8]) -> bool {
    bytes.get(4..15) == Some(b"\x0a\x09OSMHeader")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::bad_graph(format!("the map is damaged or cut off: {cause}"))
}

fn check(header: &HeaderBlock) -> Read {
    match header.required_features().iter().find(|feature| !FEATURES.contains(&feature.as_str())) {
        None => Ok(()),
        Some(feature) if feature == "HistoricalInformation" => Err(history_error()),
        Some(feature) => Err(Error::bad_graph(format!(
            "the map requires the feature `{feature:.80}`, which Lacuna lacks; write it again with `osmium cat`"
        ))),
    }
}

/// Visits the blocks that start at the places in `starts`, or else all. `visit` gets each one's start too.
fn each_block(bytes: &[u8], starts: Option<&[usize]>, mut visit: impl FnMut(usize, &PrimitiveBlock)) -> Read {
    let mut rest = bytes;
    while !rest.is_empty() {
        let start = bytes.len() - rest.len();
        // The crate takes a file that ends within a block's length for a whole one.
        let blob = BlobReader::new(&mut rest).next().ok_or_else(|| damaged("it ends at the start of a block"))?;
        let blob = blob.map_err(damaged)?;
        if starts.is_none_or(|starts| starts.binary_search(&start).is_ok()) {
            match blob.decode().map_err(damaged)? {
                BlobDecode::OsmHeader(header) => check(&header)?,
                BlobDecode::OsmData(block) => visit(start, &block),
                BlobDecode::Unknown(_) => {}
            }
        }
    }
    Ok(())
}

/// Reads the roads first, so that only their nodes' places need be kept.
pub(super) fn read(builder: &GraphBuilder<'_>, bytes: &[u8], map: &mut Map) -> Read {
    let mut with_nodes = Vec::new();
    each_block(bytes, None, |start, block| {
        let mut tags = Vec::new();
        for group in block.groups() {
            with_nodes.extend((group.nodes().len() + group.dense_nodes().len() > 0).then_some(start));
            for way in group.ways() {
                tags.splice(.., way.tags());
                map.add_way(0, way.id(), &tags, way.refs());
            }
            for relation in group.relations() {
                tags.splice(.., relation.tags());
                map.add_relation(&tags);
            }
        }
    })?;
    builder.check_node_count(map.mentions / 2)?;
    map.places = map.roads.iter().flat_map(|road| &road.nodes).map(|&id| (id, None)).collect();
    each_block(bytes, Some(&with_nodes), |_, block| {
        for element in block.elements() {
            let (id, billionths) = match &element {
                Element::Node(node) => (node.id(), [node.nano_lat(), node.nano_lon()]),
                Element::DenseNode(node) => (node.id(), [node.nano_lat(), node.nano_lon()]),
                Element::Way(_) | Element::Relation(_) => continue,
            };
            let Some(place) = map.places.get_mut(&id) else { continue };
            *place = Some(billionths.map(|angle| angle as f64 / 1e9));
            match element {
                Element::Node(node) => map.add_node_tags(id, &Vec::from_iter(node.tags())),
                Element::DenseNode(node) => map.add_node_tags(id, &Vec::from_iter(node.tags())),
                Element::Way(_) | Element::Relation(_) => {}
            }
        }
    })
}
