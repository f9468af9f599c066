//! Opens the tiles that an edit touches, and divides those again whose shape no longer fits the graph.
//!
//! A link that goes needs no new shape, nor does one that comes between a node and a separator round it. Any other new link has
//! the smallest tile round both ends divided again. So no separator ever grows, and each was chosen for its region.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{Contents, FreePages, Outline, ROOM, Tile, Tiles, first_number};
use crate::error::Error;
use crate::nodes::Node;
use crate::scheme::build::{Difference, Editing, Pages};
use crate::structure::NodeTree;

/// A tile takes in a child that has run out of numbers only if it would use at most a share of its own: all of them near the
/// leaves, and this at the root. So the next time comes only after edits in proportion to its size, as in a packed-memory array.
const FULLEST_ROOT: f64 = 0.6;

/// A tree with more numbers than this for each node is divided again.
pub(crate) const MOST_ROOM: u32 = 4 * ROOM;

/// How one scheme divides a region.
#[derive(Clone, Copy)]
pub(in crate::scheme) struct Division<'d> {
    /// Whether no link may join the two children of a region.
    pub separates: bool,
    /// A tree for some nodes, which come sorted.
    pub divide: &'d (dyn Fn(&[Node]) -> Result<NodeTree, Error> + Sync),
}

/// The side of each child on the way from the root to a tile.
type Sides = Vec<usize>;

impl Tiles {
    /// The tiles under `root` after an edit. Each is open that has a node of the `difference`, or is new.
    pub fn edited(
        editing: Editing<'_, '_>,
        root: &Outline,
        difference: &Difference,
        division: Division<'_>,
    ) -> Result<Self, Error> {
        let Editing { before, after, earlier, .. } = editing;
        let unused = (0..earlier.page_count()).rev().filter(|&page| earlier.checksum(page).is_none()).collect();
        let pages = FreePages { freed: BTreeSet::new(), unused, count: earlier.page_count() };
        let mut tiles = Self { root: Tile { outline: root.clone(), open: None }, pages };

        // A node that gets its first link may be anywhere in the tree, so it moves as if it were new.
        let is_lone = |&node: &Node| before.neighbours(node).is_empty() && !after.neighbours(node).is_empty();
        let moved = BTreeSet::from_iter(difference.changed.iter().copied().filter(is_lone));
        let [removed, added] = [&difference.removed, &difference.added].map(|nodes| nodes | &moved);
        for &node in removed.union(&difference.changed) {
            let sides = tiles.sides_to(earlier, node)?;
            if removed.contains(&node) {
                tiles.mark(earlier, &sides, [])?;
            }
        }
        tiles.place_nodes(editing, &added, division.separates)?;
        let is_new_link = |&&pair: &&[Node; 2]| {
            pair.iter().all(|&end| difference.is_kept(end) && !moved.contains(&end))
                && !before.ways(pair).contains(&true)
        };
        for &pair in difference.pairs.iter().filter(|_| division.separates).filter(is_new_link) {
            let ways = tiles.all_sides(earlier, pair)?;
            let is_in_one = ways[0] == ways[1] && tiles.at(earlier, &ways[0])?.piece_page.is_none();
            if let Some(sides) = parting(&ways).or(is_in_one.then_some(&ways[0])) {
                tiles.mark(earlier, sides, [])?;
            }
        }

        let size = after.node_count() as u32;
        let is_unfit = tiles.root.plan(&removed, editing) || tiles.root.outline.room > MOST_ROOM * size;
        if is_unfit || tiles.root.open(earlier)?.arrivals.is_some() {
            tiles.mark(earlier, &[], [])?;
            tiles.root.outline.room = ROOM * size;
        }
        tiles.root.divide_marked(editing, &removed, division, &mut tiles.pages)?;
        Ok(tiles)
    }

    fn at(&mut self, earlier: &dyn Pages, sides: &[usize]) -> Result<&mut Contents, Error> {
        sides.iter().try_fold(self.root.open(earlier)?, |contents, &side| contents.children[side].open(earlier))
    }

    /// Has a tile divided again, with some more nodes.
    fn mark(
        &mut self,
        earlier: &dyn Pages,
        sides: &[usize],
        arrivals: impl IntoIterator<Item = Node>,
    ) -> Result<(), Error> {
        self.at(earlier, sides).map(|contents| contents.arrivals.get_or_insert_default().extend(arrivals))
    }

    /// Opens the tiles down to that of a `node` of the earlier labeling.
    fn sides_to(&mut self, earlier: &dyn Pages, node: Node) -> Result<Sides, Error> {
        let (page, mut sides, mut tile) = (earlier.address(node)?.page(), Sides::new(), &mut self.root);
        let number = first_number(earlier, page)?;
        loop {
            let Contents { node_pages, children, .. } = tile.open(earlier)?;
            // A tile without a separator has the same first number as its first child.
            match children
                .iter()
                .rposition(|child| child.outline.first <= number)
                .filter(|_| !node_pages.contains(&page))
            {
                Some(side) => {
                    sides.push(side);
                    tile = &mut children[side];
                }
                None => return Ok(sides),
            }
        }
    }

    fn all_sides(&mut self, earlier: &dyn Pages, nodes: impl IntoIterator<Item = Node>) -> Result<Vec<Sides>, Error> {
        nodes.into_iter().map(|node| self.sides_to(earlier, node)).collect()
    }

    /// Gives each connected set of `added` nodes to the smallest tile that can take it.
    fn place_nodes(&mut self, editing: Editing<'_, '_>, added: &BTreeSet<Node>, separates: bool) -> Result<(), Error> {
        let (Editing { after, earlier, .. }, mut waiting) = (editing, added.clone());
        while let Some(seed) = waiting.pop_first() {
            let (mut group, mut around, mut done) = (vec![seed], BTreeSet::new(), 0);
            while let Some(&node) = group.get(done) {
                for (other, _) in after.neighbours(node) {
                    group.extend(waiting.take(&other));
                    around.extend(Some(other).filter(|other| !added.contains(other)));
                }
                done += 1;
            }
            let ways = self.all_sides(earlier, around)?;
            let sides = match parting(&ways).filter(|_| separates) {
                Some(sides) => sides.to_vec(),
                None => self.on_to_a_leaf(earlier, ways.into_iter().max_by_key(Vec::len).unwrap_or_default())?,
            };
            self.mark(earlier, &sides, group)?;
        }
        Ok(())
    }

    /// `sides`, and then each time the child that has used the least of its room.
    fn on_to_a_leaf(&mut self, earlier: &dyn Pages, mut sides: Sides) -> Result<Sides, Error> {
        let used = |(_, child): &(usize, &Tile)| (u64::from(child.outline.size) << 20) / u64::from(child.outline.room);
        while let Some((side, _)) = self.at(earlier, &sides)?.children.iter().enumerate().min_by_key(used) {
            sides.push(side);
        }
        Ok(sides)
    }
}

/// The way to the first tile where some `ways` part. `None` if they all lie on one.
fn parting(ways: &[Sides]) -> Option<&[usize]> {
    let longest = ways.iter().max_by_key(|way| way.len())?;
    let parts_at = |way: &Sides| way.iter().zip(longest).position(|(one, other)| one != other);
    ways.iter().filter_map(parts_at).min().map(|depth| &longest[..depth])
}

impl Tile {
    /// Counts the nodes of the open tiles again, and marks the parents of those that do not fit their room, or are empty. Says
    /// whether this one is such.
    fn plan(&mut self, removed: &BTreeSet<Node>, editing: Editing<'_, '_>) -> bool {
        let (outline, Some(contents)) = (&mut self.outline, &mut self.open) else { return false };
        let is_crowded = contents.children.iter_mut().fold(false, |any, child| child.plan(removed, editing) | any);
        if is_crowded {
            contents.arrivals.get_or_insert_default();
        }
        let stay = |node: &&Node| contents.arrivals.is_none() || !removed.contains(node);
        let own = contents.nodes.iter().filter(stay).count() + contents.arrivals.as_ref().map_or(0, Vec::len);
        outline.size = own as u32 + contents.children.iter().map(|child| child.outline.size).sum::<u32>();
        let levels = |size: usize| (size as f64 / editing.job.tile_nodes as f64).log2().max(0.0);
        let height = levels(outline.size as usize) / levels(editing.after.node_count()).max(1.0);
        let share = if is_crowded { 1.0 - (1.0 - FULLEST_ROOT) * height } else { 1.0 };
        outline.size == 0 || f64::from(outline.size) > share * f64::from(outline.room)
    }

    fn divide_marked(
        &mut self,
        editing: Editing<'_, '_>,
        removed: &BTreeSet<Node>,
        division: Division<'_>,
        pages: &mut FreePages,
    ) -> Result<(), Error> {
        let Some(contents) = &mut self.open else { return Ok(()) };
        if contents.arrivals.is_none() {
            return contents
                .children
                .iter_mut()
                .try_for_each(|child| child.divide_marked(editing, removed, division, pages));
        }
        self.open_all(editing.earlier)?;
        let mut nodes = Vec::new();
        self.visit_open(&mut |_, contents| {
            nodes.extend(
                contents.nodes.iter().filter(|node| !removed.contains(node)).chain(contents.arrivals.iter().flatten()),
            );
            pages.freed.extend(contents.node_pages.iter().chain(&contents.piece_page));
        });
        nodes.sort_unstable();
        let (NodeTree { nodes, shape }, Outline { first, room, .. }) = ((division.divide)(&nodes)?, &self.outline);
        *self = Self::cut(&nodes, &shape, *first..first + room, editing.job, pages);
        Ok(())
    }

    pub fn open_all(&mut self, earlier: &dyn Pages) -> Result<(), Error> {
        self.open(earlier)?.children.par_iter_mut().try_for_each(|child| child.open_all(earlier))
    }
}
