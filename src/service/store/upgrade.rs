//! Rewrites the graph and the labelings of an earlier store or backup as files of pages.

use super::blobs::{Blobs, Spools, Written, read_whole};
use super::error::StoreError;
use super::graph_record::decode_graph;
use super::pages::{LabelingFile, write_graph};
use super::records::{DAMAGE_MARKS, Manifest};
use crate::error::Error;
use crate::label::build::{Head, Part};
use crate::label::{Edition, Labeling, Scheme, require};
use crate::scheme::build::{Arrangement, Layout, Output, Update, WritePage};
use crate::scheme::regions::node_number;

/// Writes the new blobs of a `manifest` that is not paged, and has it name them. Says whether it has changed.
///
/// Each label keeps its bytes. A damaged labeling becomes one that is refused, and a damaged graph stays as it is.
pub(crate) fn upgrade(manifest: &mut Manifest, written: &mut Written<'_>) -> Result<bool, Error> {
    if manifest.is_paged {
        return Ok(false);
    }
    let blobs = written.blobs;
    let Ok(graph) =
        StoreError::unless_damaged(read_whole(blobs, manifest.graph).and_then(|bytes| decode_graph(&bytes)))?
    else {
        return Ok(false);
    };
    for record in &mut manifest.labelings {
        let Ok(built) = &mut record.outcome else { continue };
        let labeling = read_whole(blobs, built.labels)
            .and_then(|bytes| Ok(Labeling::from_bytes(&bytes, graph.ids.clone(), None)?));
        match StoreError::unless_damaged(labeling)?.map(Labeling::into_part) {
            Ok((head, part)) => {
                let build = |write: WritePage<'_>| Ok((rewritten(head, &part, write)?, ()));
                built.labels = written.write(|append| LabelingFile::write(append, build))?;
            }
            Err(cause) => record.outcome = Err(DAMAGE_MARKS.join(&cause)),
        }
    }
    manifest.graph = written.write(|append| write_graph(&graph, append))?;
    manifest.is_paged = true;
    Ok(true)
}

/// Gives `write` the pages of a labeling that is one `part`. An edit will build it again.
fn rewritten(head: Head, part: &Part, write: WritePage<'_>) -> Result<Update, Error> {
    let (output, edition, count) =
        (Output::new(None, write), Edition::new(head.format, head.fingerprint), part.nodes.len());
    if matches!(head.format.scheme, Scheme::Distance | Scheme::Connectivity) {
        for &node in &part.nodes {
            // Every version of these schemes starts a label's own bytes with the number.
            let number = node_number(&edition.label(&part.set, node as usize))?;
            require((number as usize) < count, "a node's number is out of range")?;
            output.number(number, [node].into_iter());
        }
        output.count_numbers(count);
    }
    output.add_part(part)?;
    let layout = Layout::new(part.set.label_lengths().collect(), Arrangement::Fixed);
    Ok(Update { head, ..output.finish((edition.format, Vec::new()), Default::default(), layout, count) })
}

/// The same for a copy of its `blobs`, which leaves those as they are.
pub(crate) fn upgrade_copy(manifest: &mut Manifest, blobs: &dyn Blobs) -> Result<Spools, Error> {
    let copies = Spools::default();
    for blob in manifest.blobs_mut() {
        let bytes = StoreError::unless_damaged(blobs.read_all(*blob))?.unwrap_or_default();
        // It keeps its checksum, so that any damage shows.
        blob.id = copies.write(Box::new(|append| Ok(append(&bytes)?)))?.id;
    }
    upgrade(manifest, &mut Written::new(&copies))?;
    Ok(copies)
}
