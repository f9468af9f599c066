//! The labels of all nodes, with each piece held once.

use std::convert::Infallible;
use std::sync::Arc;

use super::bytes::ByteReader;
use super::error::{DecodeError, require};
use super::format::{Format, Scheme};
use super::frame::Frame;
use super::link_label::{LinkLabel, LinkValues};
use super::link_table::{LinkIndex, LinkTable};
use super::set::LabelSet;
use super::view::{Edition, Label};
use crate::nodes::{Ids, Node};

/// The labels of all nodes of a graph, in one scheme.
#[derive(Debug, PartialEq)]
pub struct Labeling {
    pub(crate) ids: Arc<Ids>,
    pub(crate) edition: Edition,
    /// The header without its frame; empty where the scheme has none.
    pub(super) header: Vec<u8>,
    pub(crate) set: LabelSet,
    /// `None` in a bundle of version 1.
    pub(crate) links: Option<Arc<LinkTable>>,
    pub(crate) link_values: LinkValues,
}

impl Labeling {
    /// The kind of question that these labels answer.
    ///
    /// ```
    /// use lacuna::{Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// assert_eq!(labeling.scheme(), Scheme::Distance);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn scheme(&self) -> Scheme {
        self.edition.format.scheme
    }

    /// The ids of all nodes, in the order of the graph's file.
    ///
    /// ```
    /// use lacuna::{Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// assert!(labeling.ids().eq(["a", "b", "c"]));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.ids.iter()
    }

    /// The label of the node `id`, if there is such a node.
    ///
    /// ```
    /// use lacuna::{Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// assert!(labeling.label("a").is_some() && labeling.label("z").is_none());
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    #[inline]
    pub fn label(&self, id: &str) -> Option<Label<'_>> {
        self.ids.node(id).map(|node| self.label_of(node))
    }

    /// The label of the link `id`, if there is such a link. A bundle that an earlier release wrote has none.
    ///
    /// ```
    /// use lacuna::{Failures, Network, Scheme};
    ///
    /// let mut network = Network::from_links([("a", "b", 10.0), ("a", "b", 15.0)], false)?;
    /// network.build([Scheme::Distance])?;
    /// let labeling = network.labeling("distance")?;
    /// let [a, b] = ["a", "b"].map(|id| labeling.label(id).unwrap());
    /// let failures = Failures::new().single_link(labeling.link_label("1").unwrap());
    /// assert_eq!(lacuna::distance(&a, &b, &failures, &[]), Ok(Some(15.0)));
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn link_label(&self, id: &str) -> Option<LinkLabel<'_>> {
        self.link_label_of(self.links.as_ref()?.find(id)?)
    }

    pub(crate) fn link_label_of(&self, link: LinkIndex) -> Option<LinkLabel<'_>> {
        let (links, label) = (self.links.as_ref()?, |node| Ok::<_, Infallible>(self.label_of(node)));
        let ends = (links.ends[link as usize], links.directed);
        LinkLabel::new(link, ends, &self.link_values, label, |ends| Ok(links.with_ends(ends))).ok()
    }

    /// The bytes of a formula labeling's [`Header`](crate::Header).
    ///
    /// ```
    /// use lacuna::{Header, LabelingOptions, Network};
    ///
    /// let mut network = Network::from_links([("a", "b", 2.0), ("b", "c", 3.0)], false)?;
    /// network.build([LabelingOptions::formula("f", "adj(x, y)")])?;
    /// let labeling = network.labeling("f")?;
    /// let header = Header::parse(&labeling.header().unwrap())?;
    /// assert_eq!(header.node_arguments().count(), 2);
    /// # Ok::<(), lacuna::Error>(())
    /// ```
    pub fn header(&self) -> Option<Vec<u8>> {
        Frame::of_header(self.edition.format, self.edition.fingerprint, &self.header)
    }

    #[inline]
    pub(crate) fn label_of(&self, node: Node) -> Label<'_> {
        self.edition.label(&self.set, node as usize)
    }

    /// Reads the records of a labeling of a graph with these `ids` and `links`.
    pub(crate) fn from_bytes(bytes: &[u8], ids: Arc<Ids>, links: Option<Arc<LinkTable>>) -> Result<Self, DecodeError> {
        let mut reader = ByteReader(bytes);
        let [format, fingerprint @ ..] = reader.array::<6>()?;
        let format = Format::from_byte(format)?;
        let header = reader.slice()?.to_vec();
        let set = LabelSet::read(&mut reader, ids.len(), Vec::new(), Arc::default())?;
        // Only a graph with parallel links has more.
        let mut link_values = LinkValues::default();
        for _ in 0..if reader.0.is_empty() { 0 } else { reader.count()? } {
            link_values.0.push((reader.number()? as u32, u64::from_le_bytes(reader.array()?)));
        }
        require(reader.0.is_empty(), "it has more labels than nodes")?;
        Ok(Self { ids, edition: Edition::new(format, fingerprint), header, set, links, link_values })
    }
}
