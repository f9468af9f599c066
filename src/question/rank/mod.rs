//! Which outages would do most harm? This is N-1 and N-2 contingency analysis.

mod answer;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Links, NodeRef, Nodes, json};

/// The outages that would do most harm, beyond what the question's own failures do.
#[derive(Clone, Debug, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
#[schema(examples(json!({"top": 2})))]
pub struct RankQuestion {
    /// What counts as harm. By default `cut_off`, and with `pairs` `distance`.
    #[serde(default)]
    pub by: Option<By>,
    /// Which nodes and links fail one at a time. A link is one circuit; in a directed graph, with one opposite link.
    #[serde(default)]
    pub singles: Singles,
    /// Which nodes and links fail two at a time. A pair is listed only if it does more harm than its members' harms together.
    #[serde(default)]
    pub doubles: Option<Doubles>,
    /// Every two of these nodes and of `candidate_links` fail together too, and are listed by the same rule.
    #[serde(default)]
    pub candidate_nodes: Vec<Nodes>,
    /// Each link that these name is one candidate.
    #[serde(default)]
    pub candidate_links: Vec<Links>,
    /// A link attribute. Each of its values, or of its lists' members, is one outage of all links that have it.
    #[serde(default)]
    pub link_groups: Option<String>,
    /// The same for nodes.
    #[serde(default)]
    pub node_groups: Option<String>,
    /// For `distance`: the ends of the paths that count.
    #[schema(schema_with = super::reference_json::pairs_schema)]
    #[serde(default)]
    pub pairs: Vec<[NodeRef; 2]>,
    /// For `supply`: sources beside those that the graph was read with.
    #[serde(default)]
    pub sources: Vec<Nodes>,
    /// How many of the worst to give.
    #[serde(default = "default_top")]
    #[schema(default = 10)]
    pub top: usize,
}

fn default_top() -> usize {
    10
}

impl Default for RankQuestion {
    fn default() -> Self {
        let (by, singles, doubles, candidate_nodes, candidate_links, link_groups, node_groups, pairs, sources) =
            Default::default();
        Self {
            by,
            singles,
            doubles,
            candidate_nodes,
            candidate_links,
            link_groups,
            node_groups,
            pairs,
            sources,
            top: default_top(),
        }
    }
}

/// A measure of harm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum By {
    /// The surviving nodes outside the largest remaining piece of the component that they were in.
    CutOff,
    /// The pairs that lose their last path, and then the length that the others' paths gain.
    Distance,
    /// The load that loses its supply, or fails.
    Supply,
    /// As `cut_off`, for strongly connected components: the nodes that are left with no way in or no way out.
    Stranded,
}

/// What fails one at a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Singles {
    /// Nodes and links.
    #[default]
    All,
    /// Nodes only.
    Nodes,
    /// Links only.
    Links,
    /// Neither.
    None,
}

/// What fails two at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Doubles {
    /// Any two nodes or links.
    All,
    /// Two nodes.
    Nodes,
    /// Two links.
    Links,
}

/// The answer to a ranking.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
#[schema(examples(json!({"tried": 50, "harmful": 10, "worst": [
    {"failed_nodes": ["London"], "failed_links": [], "link_ids": [], "cut_off": 2},
    {"failed_nodes": [], "failed_links": [["London", "Dublin"]], "link_ids": ["10"], "cut_off": 2}
]})))]
pub struct RankReply {
    /// How many outages were covered, whether or not each had to be evaluated.
    pub tried: usize,
    /// How many of them do harm. No other is listed.
    pub harmful: usize,
    /// The worst first. Of equal ones, single nodes come first, then single links, groups and pairs.
    pub worst: Vec<Outage>,
}

/// One outage, and the harm that it adds to that of the question's own failures.
#[derive(Clone, Debug, Default, PartialEq, Serialize, ToSchema)]
#[non_exhaustive]
pub struct Outage {
    /// The attribute's value, if it is a group.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// Its nodes.
    pub failed_nodes: Vec<String>,
    /// The ends of its links.
    pub failed_links: Vec<[String; 2]>,
    /// The ids of its links. In a directed graph, a link and its opposite one have one pair of ends and two ids.
    pub link_ids: Vec<String>,
    /// By `cut_off`: the nodes that are cut off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_off: Option<u64>,
    /// By `stranded`: the nodes that are left with no way in or no way out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stranded: Option<u64>,
    /// By `supply`: the unsupplied load and the failed load.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "json::number")]
    pub lost_load: Option<f64>,
    /// By `distance`: how many pairs lose their last path. A pair whose own end fails is left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pairs_cut: Option<u64>,
    /// By `distance`: the length that the paths of the others gain together.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[serde(serialize_with = "json::number")]
    pub added_distance: Option<f64>,
}
