//! Writes formulas about several nodes that may be far apart.

/// There are `k` nodes, more than so many `hops` apart, that are each what `each` says of `v`.
pub fn independent(k: usize, each: &str, hops: u32) -> String {
    let pairs = (0..k).flat_map(|one| {
        (0..k).filter(move |&other| other != one).map(move |other| format!("hops(v{one}, v{other}) > {hops}"))
    });
    let parts = Vec::from_iter((0..k).map(|one| format!("({})", each.replace('v', &format!("v{one}")))).chain(pairs));
    format!("exists {}: {}", variables(k), parts.join(" and "))
}

/// There are `k` nodes, each as `each` says, that have every `member` within so many `hops`.
pub fn dominating(k: usize, each: &str, member: &str, hops: u32) -> String {
    let each = Vec::from_iter((0..k).map(|one| format!("({})", each.replace('v', &format!("v{one}")))));
    let near = Vec::from_iter((0..k).map(|one| format!("hops(v{one}, v) <= {hops}")));
    format!("exists {}: {} and forall v: ({member}) -> {}", variables(k), each.join(" and "), near.join(" or "))
}

fn variables(k: usize) -> String {
    Vec::from_iter((0..k).map(|one| format!("v{one}"))).join(", ")
}
