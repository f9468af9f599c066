//! Paths of any length across a join.
//!
//! On a wide graph nearly all searches end up in one large component. So that is searched once, and a search that meets it takes
//! all of it at once. A join then takes time about linear in its links and its tables.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use bitvec::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::{Class, JoinSpec, Types};
use super::{ClassLengths, PathTable, Reached};
use crate::label::DecodeError;
use crate::logic::{Direction, Metric};

/// With fewer classes, a search is short anyway.
const MANY_CLASSES: usize = 32;

/// The classes by which a search has left a side, and those by which it has entered one.
#[derive(Clone)]
struct Visited {
    left: BitVec,
    entered: BitVec,
}

/// The paths within both sides, in one direction. A *group* is a row of a table, or against the links the classes that have that row.
struct Groups {
    /// For each class, the groups that a path which enters there can leave by.
    of_class: Vec<Vec<usize>>,
    classes: Vec<Vec<Class>>,
    /// A class of the largest group, and all that a path can go on to from there.
    hub: Option<(Class, Visited)>,
}

pub(super) struct ReachSearch<'s> {
    spec: &'s JoinSpec,
    metric: Metric,
    sides: [Arc<PathTable>; 2],
    /// For each [`Direction`], once it is needed.
    groups: [Option<Rc<Groups>>; 2],
    /// By the words of what was visited.
    known: FxHashMap<Vec<usize>, Rc<Reached>>,
}

impl<'s> ReachSearch<'s> {
    pub fn new(spec: &'s JoinSpec, metric: Metric, sides: &[Arc<PathTable>; 2]) -> Self {
        Self { spec, metric, sides: sides.clone(), groups: [None, None], known: FxHashMap::default() }
    }

    pub fn spread(
        &mut self,
        types: &Types<'_>,
        direction: Direction,
        start: &ClassLengths,
    ) -> Result<Rc<Reached>, DecodeError> {
        let groups = self.groups[direction as usize].take().map_or_else(|| self.group(types, direction), Ok)?;
        let groups = self.groups[direction as usize].insert(groups).clone();
        let Visited { left, entered } =
            self.visit(types, (&groups, direction), start.iter().map(|&(class, _)| class))?;
        let key = [left.as_raw_slice(), entered.as_raw_slice()].concat();
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        types.spend(8 + key.len() + left.count_ones() + entered.count_ones())?;
        let mut reached = Vec::from_iter(left.iter_ones().filter_map(|class| Some((self.spec.targets[class]?, 0))));
        reached.sort_unstable();
        reached.dedup();
        let entered = entered.iter_ones().map(|class| (class as Class, 0)).collect();
        Ok(self.known.entry(key).or_insert(Rc::new(Reached { entered, reached })).clone())
    }

    fn group(&self, types: &Types<'_>, direction: Direction) -> Result<Rc<Groups>, DecodeError> {
        let count = self.spec.targets.len();
        let mut groups = Groups { of_class: vec![Vec::new(); count], classes: Vec::new(), hub: None };
        for (table, offset) in self.sides.iter().zip([0, self.spec.sides[0] as Class]) {
            types.spend(table.words() / 4)?;
            let mut owners = vec![Vec::new(); table.rows.len()];
            (offset..).zip(&table.row_of).for_each(|(class, &row)| owners[row].push(class));
            for (owners, row) in owners.into_iter().zip(&table.rows) {
                let row = Vec::from_iter(row.iter().map(|&(class, _)| offset + class));
                let (entries, exits) = if direction == Direction::Forward { (owners, row) } else { (row, owners) };
                entries.into_iter().for_each(|entry| groups.of_class[entry as usize].push(groups.classes.len()));
                groups.classes.push(exits);
            }
        }
        let largest = groups.classes.iter().max_by_key(|classes| classes.len()).filter(|_| count >= MANY_CLASSES);
        if let Some(&hub) = largest.into_iter().flatten().max_by_key(|&&class| self.spec.links_of(class).len()) {
            groups.hub = Some((hub, self.visit(types, (&groups, direction), [hub].into_iter())?));
        }
        Ok(groups.into())
    }

    fn visit(
        &self,
        types: &Types<'_>,
        (groups, direction): (&Groups, Direction),
        start: impl ExactSizeIterator<Item = Class>,
    ) -> Result<Visited, DecodeError> {
        let count = self.spec.targets.len();
        types.spend(8 + count / 16 + start.len() / 2)?;
        let mut visited = Visited { left: bitvec![0; count], entered: bitvec![0; count] };
        let (mut queue, mut seen, mut hub) = (VecDeque::from_iter(start), FxHashSet::default(), groups.hub.as_ref());
        let mut meet = |classes: &[Class], visited: &mut Visited| {
            if let Some((_, beyond)) = hub.take_if(|(hub, _)| classes.contains(hub)) {
                visited.left |= &beyond.left;
                visited.entered |= &beyond.entered;
            }
        };
        meet(queue.make_contiguous(), &mut visited);
        while let Some(class) = queue.pop_front() {
            if visited.left.replace(class as usize, true) {
                continue;
            }
            types.spend(1 + self.spec.links_of(class).len())?;
            for (next, link) in self.spec.links_of(class) {
                if link.length(self.metric, direction).is_none() || visited.entered.replace(*next as usize, true) {
                    continue;
                }
                types.spend(groups.of_class[*next as usize].len() / 2)?;
                for &group in groups.of_class[*next as usize].iter().filter(|&&group| seen.insert(group)) {
                    types.spend(groups.classes[group].len() / 2)?;
                    meet(&groups.classes[group], &mut visited);
                    queue.extend(&groups.classes[group]);
                }
            }
        }
        Ok(visited)
    }
}
