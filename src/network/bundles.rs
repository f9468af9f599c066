//! Reads a network's labelings from bundles, and writes them as one.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use super::atomic_file::file_error;
use super::{AtomicFile, BuildStats, CHUNK_BYTES, Labels, Network};
use crate::error::{Code, Error};
use crate::graph::BundleDirectory;
use crate::label::Bundle;
use crate::label::build::BundleWriter;

impl Network {
    /// The labelings of several bundles of one graph, such as a server exports one at a time.
    ///
    /// # Errors
    /// If there is no bundle, one is damaged, two have a labeling of the same name, or their nodes or links differ.
    pub fn from_bundles(files: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<Self, Error> {
        let mut bundles = files.into_iter().map(|file| Bundle::parse(file.as_ref()).map_err(Error::bad_graph));
        let Bundle { ids, links, mut labelings } = bundles.next().ok_or_else(nothing_to_bundle)??;
        for bundle in bundles {
            let bundle = bundle?;
            if bundle.ids != ids || bundle.links != links {
                return Err(Error::new(Code::MixedLabelings, "the bundles differ in their nodes or links"));
            }
            if let Some((name, _)) =
                bundle.labelings().find(|(name, _)| labelings.iter().any(|(known, _)| known == name))
            {
                return Err(Error::bad_argument(format_args!("two bundles have a labeling `{name}`")));
            }
            labelings.extend(bundle.labelings);
        }
        let labels = |(name, labeling)| Ok((name, Labels::new(labeling, BuildStats::default())?.into()));
        let labelings = labelings.into_iter().map(labels).collect::<Result<_, Error>>()?;
        let directory = links.map(|links| Arc::new(BundleDirectory { ids: ids.clone(), links }) as _).ok_or_else(|| {
            Error::bad_argument(
                "this bundle was written by an earlier release, and has no ids of links and no attributes; name the graph's own file",
            )
        });
        Ok(Self { directory, bundle_ids: Some(ids), ..Self::new(Err(BundleDirectory::lacks_graph()), labelings) })
    }

    /// Writes all labelings as one bundle. A file that is at `path` stays until the new one is whole.
    ///
    /// ```
    /// use lacuna::question::DistanceQuestion;
    /// use lacuna::{Network, Scheme, WhatIf};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join("line.lacuna");
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// network.save(&path)?;
    ///
    /// let reply = Network::read(&path)?.ask(&DistanceQuestion::new("a", "c"), &WhatIf::new())?;
    /// assert_eq!(reply.distance, Some(5.0));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no labeling is built, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, mut chunks) = (path.as_ref(), self.bundle_chunks()?);
        let mut out = AtomicFile::create(path)?;
        chunks.try_for_each(|chunk| out.file.write_all(&chunk)).map_err(|error| file_error("write", path, &error))?;
        out.finish().map(drop)
    }

    /// The bundle of all its labelings, part by part.
    pub(super) fn bundle_chunks(&self) -> Result<impl Iterator<Item = Vec<u8>>, Error> {
        if self.labelings.is_empty() {
            return Err(nothing_to_bundle());
        }
        let labelings = self.labelings.iter().map(|(name, labels)| Ok((name.as_str(), labels.in_memory()?)));
        let (labelings, mut writer) = (labelings.collect::<Result<Vec<_>, Error>>()?, BundleWriter::default());
        let chunks = std::iter::repeat_with(move || writer.chunk(self.ids(), &labelings, CHUNK_BYTES));
        Ok(chunks.take_while(|chunk| !chunk.is_empty()))
    }
}

fn nothing_to_bundle() -> Error {
    Error::bad_argument("a bundle holds labelings, and none is built")
}
