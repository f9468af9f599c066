//! The shortest paths between the classes of one part.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{ClassLengths, reaches_all};
use crate::label::DecodeError;
use crate::logic::Length;
use crate::scheme::formula::engine::Class;

/// For each class of a part, a row of the classes that it reaches inside the part. A class with a live node reaches itself.
///
/// Equal rows are kept once, so a table for `reach` has about one for each component.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in super::super) struct PathTable {
    /// The position of each class's row. Classes at the end are left out if their rows are empty.
    pub row_of: Vec<usize>,
    /// In the order in which the classes have them.
    pub rows: Vec<ClassLengths>,
}

impl PathTable {
    /// Given a key for each class, and the `row` that a key has.
    pub fn by_key<K: Eq + Hash>(
        keys: impl IntoIterator<Item = K>,
        mut row: impl FnMut(&K) -> Result<ClassLengths, DecodeError>,
    ) -> Result<Self, DecodeError> {
        let (mut rows, mut known) = (IndexSet::<ClassLengths, FxBuildHasher>::default(), FxHashMap::default());
        let mut row_of = Vec::new();
        for key in keys {
            let position = match known.get(&key) {
                Some(&position) => position,
                None => rows.insert_full(row(&key)?).0,
            };
            known.insert(key, position);
            row_of.push(position);
        }
        while row_of.pop_if(|&mut last| rows[last].is_empty()).is_some() {}
        rows.truncate(row_of.iter().max().map_or(0, |last| last + 1));
        Ok(Self { row_of, rows: rows.into_iter().collect() })
    }

    pub fn row(&self, class: usize) -> &[(Class, Length)] {
        self.row_of.get(class).map_or(&[], |&row| &self.rows[row])
    }

    /// Whether it has every path that `other` has.
    pub fn has_all_of(&self, other: &Self) -> bool {
        (0..other.row_of.len()).all(|class| reaches_all(self.row(class), other.row(class)))
    }

    /// How many more entries there would be if no classes shared a row.
    pub fn repeated_entries(&self) -> usize {
        self.row_of.iter().map(|&row| self.rows[row].len()).sum::<usize>()
            - self.rows.iter().map(Vec::len).sum::<usize>()
    }

    /// About how many words of memory it takes.
    pub fn words(&self) -> usize {
        self.row_of.len() + self.rows.iter().map(|row| 3 + 2 * row.len()).sum::<usize>()
    }
}
