use super::{GraphBounds, LocalForm};
use crate::compiler::Query;
use crate::testing;

#[test]
fn radii_come_from_the_atoms_and_not_from_the_rank() {
    // The counters; with failures, the counted radius, the influence and the named radius; without, the named.
    for (text, wanted) in [
        ("exists z: edge(x, z) and edge(z, y)", (1, 1, 0, 1, 1)),
        ("exists u, v: adj(x, u) and adj(u, v) and adj(v, x)", (1, 1, 0, 1, 1)),
        ("hops(x, y) <= 4", (1, 4, 0, 2, 2)),
        ("count(z: hops(x, z) <= 3)", (1, 3, 0, 3, 3)),
        ("count(z: z in S)", (1, 1, 0, 1, 0)),
        ("forall z: exists w: adj(z, w)", (1, 1, 1, 2, 0)),
        ("forall z: z in S or exists w: w in S and adj(z, w)", (1, 1, 1, 2, 2)),
        ("exists z: not adj(x, z) and forall w: adj(z, w) -> w in S", (1, 1, 1, 2, 2)),
        ("exists u, v: u in S and v in S and hops(u, v) > 2", (2, 2, 2, 4, 4)),
        ("exists a, b, c, d: a in S and b in T and c in U and d in V", (4, 1, 0, 1, 0)),
    ] {
        let query = Query::compile(text, &testing::plain(2, [(0, 1)])).unwrap();
        let local =
            LocalForm::within(&query.program, GraphBounds { nodes: 2, is_directed: false, ball: &|_| 2 }, 0).unwrap();
        let (with, without) = (local.radii(true), local.radii(false));
        assert_eq!((local.0.counters.len(), with.counted, with.influence, with.named, without.named), wanted, "{text}");
    }
}
