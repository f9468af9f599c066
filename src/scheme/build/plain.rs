//! Labelings whose labels have no pieces. An edit writes some labels again, and the pages that they are in.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::{Arrangement, Difference, Editing, Layout, Output};
use crate::error::Error;
use crate::label::DecodeError;
use crate::label::build::{EMPTY_LABEL_BYTES, LabelSizes, PAGE_BYTES, PAGE_NODES, PageWriter, Part, RawPage};
use crate::nodes::Node;

const MISPLACED: DecodeError = DecodeError::Damaged("a node's page lacks it");

/// How many labels have each length.
#[derive(Default)]
pub(in crate::scheme) struct Lengths(BTreeMap<usize, u64>);

impl Lengths {
    /// Writes `part`, whose nodes follow those so far.
    pub fn write(&mut self, part: &Part, output: &Output<'_>) -> Result<(), Error> {
        part.set.owns().for_each(|own| self.add(own));
        output.add_part(part)
    }

    fn add(&mut self, own: &[u8]) {
        *self.0.entry(EMPTY_LABEL_BYTES + own.len()).or_default() += 1;
    }

    fn remove(&mut self, own: &[u8]) {
        self.0.entry(EMPTY_LABEL_BYTES + own.len()).and_modify(|count| *count -= 1);
    }

    /// See [`Arrangement::Plain`] for the `degree`.
    pub fn into_layout(mut self, degree: u64) -> Layout {
        self.0.retain(|_, count| *count > 0);
        let mut sizes = LabelSizes::default();
        self.0.iter().for_each(|(&length, &count)| sizes.add(length, count));
        Layout::new(sizes, Arrangement::Plain { lengths: self.0, degree })
    }
}

/// The pages that an edit has read, each as the own bytes of its labels.
pub(in crate::scheme) struct PlainEdit<'a, 'o> {
    editing: Editing<'a, 'o>,
    pages: BTreeMap<u32, Vec<Vec<u8>>>,
    lengths: Lengths,
    pub degree: u64,
}

impl<'a, 'o> PlainEdit<'a, 'o> {
    /// `None` if the labeling is not plain.
    pub fn new(editing: Editing<'a, 'o>) -> Option<Self> {
        let Arrangement::Plain { lengths, degree } = &editing.earlier.layout().arrangement else { return None };
        Some(Self { editing, pages: BTreeMap::new(), lengths: Lengths(lengths.clone()), degree: *degree })
    }

    /// The page of a `node` of the earlier labeling: its number and its labels. And the node's slot.
    fn page_of(&mut self, node: Node) -> Result<(u32, &mut Vec<Vec<u8>>, usize), Error> {
        let address = self.editing.earlier.address(node)?;
        let owns = match self.pages.entry(address.page()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place
                .insert(RawPage::alone(&self.editing.earlier.page(address.page())?)?.owns().map(Vec::from).collect()),
        };
        if address.slot() < owns.len() { Ok((address.page(), owns, address.slot())) } else { Err(MISPLACED.into()) }
    }

    /// For labels that record each link at one end: the neighbours that each node records whose label changes. `recorded`
    /// reads them from its own bytes. A new link goes to the end that has fewer.
    pub fn reorient(
        &mut self,
        difference: &Difference,
        recorded: impl Fn(&[u8]) -> Result<Vec<Node>, DecodeError>,
    ) -> Result<BTreeMap<Node, Vec<Node>>, Error> {
        let mut lists = BTreeMap::from_iter(difference.added.iter().map(|&node| (node, Vec::new())));
        for &node in &difference.changed {
            let (_, owns, slot) = self.page_of(node)?;
            let mut list = recorded(&owns[slot])?;
            list.retain(|&other| !difference.pairs.contains(&[node.min(other), node.max(other)]));
            lists.insert(node, list);
        }
        for &[one, other] in difference.pairs.iter().filter(|&&pair| self.editing.after.ways(pair).contains(&true)) {
            let [holder, held] = if lists[&one].len() < lists[&other].len() { [one, other] } else { [other, one] };
            lists.entry(holder).or_default().push(held);
        }
        lists.values_mut().for_each(|list| list.sort_unstable());
        Ok(lists)
    }

    /// Writes the new own bytes of some nodes, in rising order, among them all that were added. `cause` says why a label is long.
    pub fn finish(
        mut self,
        labels: impl IntoIterator<Item = (Node, Vec<u8>)>,
        cause: impl Fn() -> String,
    ) -> Result<Layout, Error> {
        let Editing { job, before, after, output, .. } = self.editing;
        let [before, after] = [before, after].map(|graph| graph.node_count() as Node);
        for node in (after..before).rev() {
            let own = self.page_of(node)?.1.pop().unwrap_or_default();
            self.lengths.remove(&own);
        }
        let mut last = if after > before { self.page_of(before - 1)?.0 } else { 0 };
        for (node, own) in labels {
            job.check_length(EMPTY_LABEL_BYTES + own.len(), &cause)?;
            self.lengths.add(&own);
            if node < before {
                let (_, owns, slot) = self.page_of(node)?;
                let earlier = std::mem::replace(&mut owns[slot], own);
                self.lengths.remove(&earlier);
                continue;
            }
            let owns = &self.pages[&last];
            last += u32::from(owns.len() == PAGE_NODES || owns.iter().map(Vec::len).sum::<usize>() >= PAGE_BYTES);
            let owns = self.pages.entry(last).or_default();
            owns.push(own);
            output.place(last, &Vec::from_iter(node + 1 - owns.len() as Node..=node))?;
        }
        for (number, owns) in self.pages {
            let mut page = PageWriter::default();
            owns.iter().for_each(|own| page.node([], own));
            output.page(number, &if owns.is_empty() { Vec::new() } else { page.finish() })?;
        }
        Ok(self.lengths.into_layout(self.degree))
    }
}
