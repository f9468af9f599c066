//! Combines any number of trees into one binary tree, with the heavy ones near its root.

use std::collections::BTreeMap;

/// Joins the two lightest of `trees` until one is left, as Huffman's code does. A tree that has
/// the share `1/k` of all weight ends up O(log k) deep.
pub(super) fn join_lightest<T>(trees: Vec<T>, weight: impl Fn(&T) -> usize, join: impl Fn(T, T) -> T) -> Option<T> {
    let mut arrivals = 0_usize..;
    let mut entry = |tree: T| ((weight(&tree), arrivals.next()), tree);
    let mut queue: BTreeMap<_, T> = trees.into_iter().map(&mut entry).collect();
    loop {
        let (_, lightest) = queue.pop_first()?;
        let Some((_, next)) = queue.pop_first() else { return Some(lightest) };
        queue.extend([entry(join(lightest, next))]);
    }
}
