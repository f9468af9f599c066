//! The user's node ids, each with its position in the file.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::Node;

/// A numeric id is *small* if it is below this plus four times the number of nodes so far.
const SMALL: usize = 1 << 21;

/// Distinct ids in the order in which they first appeared, concatenated in one string.
#[derive(Debug, Default)]
pub(crate) struct Ids {
    text: String,
    ends: Vec<usize>,
    /// One more than the node of each id that is a small number, so that most graphs need no hashing.
    by_number: Vec<Node>,
    /// Each other node with part of its id's hash, so that the table grows without reading the text.
    table: HashTable<(Node, u32)>,
    hasher: RandomState,
}

/// The number that `text` spells in at most nine digits, with no sign and no needless zero.
#[inline]
pub(crate) fn plain_number(text: &str) -> Option<u32> {
    let digit = |number: u32, byte: u8| byte.is_ascii_digit().then(|| 10 * number + u32::from(byte - b'0'));
    let is_plain = text == "0" || (1..=9).contains(&text.len()) && !text.starts_with('0');
    is_plain.then(|| text.bytes().try_fold(0, digit))?
}

/// The table looks at a hash's lowest bits and at its highest.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Ids {
    /// The node that has `id`, added at the end if it is new.
    #[inline]
    pub fn intern(&mut self, id: &str) -> Node {
        self.node(id).unwrap_or_else(|| self.add(id))
    }

    fn add(&mut self, id: &str) -> Node {
        let node = self.ends.len() as Node;
        self.text.push_str(id);
        self.ends.push(self.text.len());
        match plain_number(id).map(|number| number as usize).filter(|&number| number < SMALL + 4 * self.len()) {
            Some(number) => {
                self.by_number.resize(self.by_number.len().max(number + 1), 0);
                self.by_number[number] = node + 1;
            }
            None => {
                let hash = self.hasher.hash_one(id) as u32;
                self.table.insert_unique(spread(hash), (node, hash), |&(_, hash)| spread(hash));
            }
        }
        node
    }

    #[inline]
    pub fn node(&self, id: &str) -> Option<Node> {
        plain_number(id)
            .and_then(|number| self.by_number.get(number as usize)?.checked_sub(1))
            .or_else(|| self.find(id))
    }

    fn find(&self, id: &str) -> Option<Node> {
        let hash = self.hasher.hash_one(id) as u32;
        self.table.find(spread(hash), |&(node, known)| known == hash && self.id(node) == id).map(|&(node, _)| node)
    }

    pub fn id(&self, node: Node) -> &str {
        let start = node.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[node as usize]]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// About the memory that they take.
    pub fn bytes(&self) -> usize {
        self.text.len()
            + size_of_val(self.ends.as_slice())
            + size_of_val(self.by_number.as_slice())
            + self.table.allocation_size()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.len() as Node).map(|node| self.id(node))
    }
}

impl<S: AsRef<str>> FromIterator<S> for Ids {
    fn from_iter<I: IntoIterator<Item = S>>(all: I) -> Self {
        let mut ids = Self::default();
        all.into_iter().for_each(|id| _ = ids.intern(id.as_ref()));
        ids
    }
}

impl PartialEq for Ids {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.ends) == (&other.text, &other.ends)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_was_not_yet_small_is_still_found() {
        let (mut ids, large) = (Ids::default(), SMALL + 9);
        let all = Vec::from_iter(
            [large, 7, 8, 9, large + 1].map(|number| number.to_string()).into_iter().chain(["07".into()]),
        );
        for _ in 0..2 {
            assert_eq!(Vec::from_iter(all.iter().map(|id| ids.intern(id))), [0, 1, 2, 3, 4, 5]);
        }
        assert_eq!((ids.node("6"), ids.id(5)), (None, "07"));
    }
}
