//! Grumbach and Wu's protocols, which decide a formula with a bounded number of messages on each link.
//!
//! | protocol | on | by |
//! |---|---|---|
//! | [`balls`] | bounded degree | each node's share of the [`counters`], from the ball round it |
//! | [`bands`] | planar networks | each band's share, from a [`tour`] of it |
//! | [`by_faces`] | planar networks of bounded diameter | one tour of the whole |
//! | [`by_layers`] | trees; bounded degree and tree-length | the clusters of the breadth-first [`layers`] |
//!
//! All but the first pass on [`fragment`]s, which hold the type engine's summaries.

pub(super) mod balls;
pub(super) mod bands;
pub(super) mod counters;
pub(super) mod fragment;
mod layers;
mod tour;
pub(super) mod type_builder;

use fragment::{Fragment, TypeContext};
use tour::TourPosition;

use super::runtime::Site;
use super::tree::Tree;
use crate::error::Error;
use crate::label::DecodeError;

/// A sentence's value, on a network that has its embedding; or if it is summed for a query, this node's share.
pub(super) async fn by_faces(site: &Site, (type_context, is_query): (TypeContext<'_>, bool)) -> Result<i64, Error> {
    let tree = Tree::breadth_first(site).await;
    let tests = |is_asked| Vec::from_iter(site.tests.iter().copied().chain(is_query.then_some(is_asked)));
    let toured = TourPosition::survey(&tree)
        .await
        .tour(0, Some(0..=u32::MAX), type_context, tests(false), is_query.then(|| tests(true)))
        .await?;
    match toured.with_asked {
        Some(whole) => Ok(whole.value(type_context, 0, &[])?.known().ok_or(DecodeError::Overflow)?),
        None => broadcast_value(&tree, toured.whole, type_context).await,
    }
}

/// A sentence's value, where no node of a cluster is more than `length` from the first.
pub(super) async fn by_layers(site: &Site, (type_context, length): (TypeContext<'_>, u32)) -> Result<i64, Error> {
    let tree = Tree::breadth_first(site).await;
    let whole = layers::collect(&tree, length, type_context).await?;
    broadcast_value(&tree, whole, type_context).await
}

/// Tells all nodes what the root finds in the `whole` network's fragment.
async fn broadcast_value(
    tree: &Tree<'_>,
    whole: Option<Fragment>,
    type_context: TypeContext<'_>,
) -> Result<i64, Error> {
    let value = match whole {
        Some(whole) => whole.value(type_context, 0, &[])?.known().ok_or(DecodeError::Overflow)?,
        None => 0,
    };
    Ok(tree.down(value).await)
}
