//! Finds nodes, streets and links by a part of their names.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rstar::{AABB, Envelope};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Picture, Plane, Point};
use crate::graph::{Graph, Kind, NAME_ATTRIBUTES, Value};
use crate::label::LinkIndex;
use crate::nodes::{Node, UnionFind};

/// The most matches in a reply.
pub(crate) const MOST_MATCHES: usize = 20;

/// A text of more words must match in their order.
const MOST_WORDS: usize = 8;

/// Parts of one name that are so many metres apart on the map are one street. A square or a bridge often lies between them.
const STREET_GAP: f64 = 400.0;

/// How badly a name fits a search: 0 as a whole, 1 at its start, 2 at the start of a word, and 3 elsewhere.
pub(crate) type Misfit = u8;

/// In lower case, without accents, and with one space for each run of punctuation.
fn folded(text: &str) -> String {
    let letters = String::from_iter(text.nfkd().filter(|&next| !is_combining_mark(next))).to_lowercase();
    let words = Vec::from_iter(
        letters.split(|next: char| next.is_whitespace() || "-'’.,".contains(next)).filter(|word| !word.is_empty()),
    );
    if words.is_empty() { letters } else { words.join(" ") }
}

/// What a user has typed.
pub(crate) struct Wanted<'a> {
    text: &'a str,
    folded: String,
    /// If there are several, they may come in any order.
    words: Vec<String>,
}

impl<'a> Wanted<'a> {
    pub fn new(text: &'a str) -> Self {
        let words = text.split_whitespace().take(MOST_WORDS + 1).map(folded);
        let words = Some(Vec::from_iter(words)).filter(|words| (2..=MOST_WORDS).contains(&words.len()));
        Self { text, folded: folded(text), words: words.unwrap_or_default() }
    }

    pub fn misfit(&self, name: &str) -> Option<Misfit> {
        let name =
            if name.bytes().all(|byte| byte.is_ascii_digit()) { Cow::Borrowed(name) } else { folded(name).into() };
        match (name.len() >= self.folded.len()).then(|| name.find(&self.folded)).flatten() {
            Some(0) => Some(u8::from(name != self.folded)),
            Some(start) => Some(3 - u8::from(name[..start].ends_with(' '))),
            None => (!self.words.is_empty() && self.words.iter().all(|word| name.contains(word))).then_some(3),
        }
    }

    /// The nodes whose id or name fits: that with this very id, and then the best first.
    pub fn nodes(&self, graph: &Graph) -> Vec<(Misfit, Node)> {
        let fit = |(node, (id, name)): (Node, (&str, Option<&Value>))| {
            let misfit = self.misfit(id).into_iter().chain(name.and_then(|name| self.misfit(&name.text()))).min()?;
            Some((id != self.text, misfit, node))
        };
        let mut found = Vec::from_iter((0..).zip(graph.ids().zip(graph.names())).filter_map(fit));
        found.sort_unstable();
        found.into_iter().map(|(_, misfit, node)| (misfit, node)).collect()
    }

    /// The names of links that fit, the best first, each with its links.
    pub fn streets<'g>(&self, graph: &'g Graph) -> Vec<(Misfit, Cow<'g, str>, Vec<LinkIndex>)> {
        let mut named = rustc_hash::FxHashMap::<_, Vec<_>>::default();
        for (link, name) in graph.link_attributes.any_of(&NAME_ATTRIBUTES).unwrap_or_default() {
            named.entry(name.text()).or_default().push(*link);
        }
        let mut found =
            Vec::from_iter(named.into_iter().filter_map(|(name, links)| Some((self.misfit(&name)?, name, links))));
        found.sort_unstable();
        found
    }

    /// The link that has this id, alone or after `link`; and for two names with a dash between them, the links between such nodes.
    pub fn links(&self, graph: &Graph) -> Vec<(Misfit, LinkIndex)> {
        let by_id = graph.table.find(self.text).or_else(|| graph.table.find(self.text.strip_prefix("link ")?));
        let mut found = Vec::from_iter(by_id.map(|link| (0, link)));
        if let Some((one, other)) = self.text.split_once(" - ").or(self.text.split_once(" – ")) {
            let [one, other] = [one, other].map(|end| {
                BTreeMap::from_iter(
                    Wanted::new(end.trim()).nodes(graph).into_iter().map(|(misfit, node)| (node, misfit)),
                )
            });
            let fit = |from, to| Some(*one.get(from)?.max(other.get(to)?));
            found.extend(
                (0..).zip(&graph.table.ends).filter_map(|(link, [from, to])| {
                    Some((fit(from, to).into_iter().chain(fit(to, from)).min()?, link))
                }),
            );
        }
        found.sort_unstable();
        found
    }
}

impl Picture {
    /// `links` of one name, parted into the streets that lie apart. The longest comes first.
    pub fn apart(&self, graph: &Graph, links: &[LinkIndex]) -> Vec<Vec<LinkIndex>> {
        let ends = |&link: &LinkIndex| graph.table.ends[link as usize];
        let (mut parts, mut first_at) = (UnionFind::new(links.len()), BTreeMap::new());
        for (position, link) in (0..).zip(links) {
            // Ends in one cell, or in two that touch, are near each other.
            for end in ends(link) {
                let cell = match self.plane {
                    Plane::Earth => self.points[end as usize].map(|metres| (metres / STREET_GAP).floor() as i64),
                    Plane::Own | Plane::Layout => [2 * i64::from(end), 0],
                };
                first_at.entry(cell).or_insert(position);
                let around = (0..9).filter_map(|next| first_at.get(&[cell[0] + next % 3 - 1, cell[1] + next / 3 - 1]));
                around.for_each(|&other| _ = parts.join(position, other));
            }
        }
        let mut streets = BTreeMap::<_, Vec<_>>::new();
        (0..).zip(links).for_each(|(position, &link)| streets.entry(parts.root(position)).or_default().push(link));
        let mut streets = Vec::from_iter(streets.into_values());
        streets.sort_by_key(|links| std::cmp::Reverse(links.len()));
        streets
    }

    /// The box round some `links`, and the one of their ends that is nearest to its middle.
    pub fn extent(&self, graph: &Graph, links: &[LinkIndex]) -> (AABB<Point>, Node) {
        let ends = || links.iter().flat_map(|&link| graph.table.ends[link as usize]);
        let bounds = AABB::from_points(ends().map(|end| &self.points[end as usize]));
        let away = |&end: &Node| rstar::PointDistance::distance_2(&self.points[end as usize], &bounds.center());
        (bounds, ends().min_by(|one, other| away(one).total_cmp(&away(other))).unwrap_or_default())
    }

    /// The name of the nearest link to `node` that has one other than `own`, among the hundred nearest.
    pub fn landmark<'g>(&self, names: &[Option<&'g Value>], node: Node, own: &str) -> Option<Cow<'g, str>> {
        let near = self.lines.nearest_neighbor_iter(self.points[node as usize]).take(100);
        near.filter_map(|line| names[self.circuits[line.data as usize].link() as usize])
            .map(Value::text)
            .find(|name| name != own)
    }
}

/// The distinct values of an attribute, or of its lists' members, each with how many nodes or links have it. The commonest come first.
pub(crate) fn values(graph: &Graph, kind: Kind, name: &str) -> Vec<(Value, usize)> {
    let (mut whole, mut members) = (rustc_hash::FxHashMap::default(), BTreeMap::new());
    for (_, value) in graph.attributes(kind).column(name).unwrap_or_default() {
        let key = if let Value::Number(number) = value { Ok(number.to_bits()) } else { Err(value.text()) };
        whole.entry(key).or_insert((value, 0)).1 += 1;
    }
    for (value, count) in whole.into_values() {
        value
            .members()
            .into_iter()
            .for_each(|member| members.entry(member.text().into_owned()).or_insert((member, 0)).1 += count);
    }
    let mut all = Vec::from_iter(members.into_values());
    all.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    all
}
