//! Graphs and labelings as files of pages, which are read through a cache of bounded size.
//!
//! The bytes of a file are the same in the store, in a backup and in object storage.

mod array;
mod bundle;
mod cache;
mod file;
mod graph;
mod graph_base;
mod graph_layout;
mod id_index;
mod labeling;
mod labeling_layout;
mod source;
#[cfg(test)]
mod tests;
mod whole;
mod writer;

pub(crate) use cache::{PageCache, Slots};
pub(crate) use file::only_cached;
pub(crate) use graph::GraphFile;
pub(crate) use graph_layout::write_graph;
pub(crate) use labeling::LabelingFile;
pub(crate) use source::{Append, Source, chunks_of};
