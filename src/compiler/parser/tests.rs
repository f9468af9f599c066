use proptest::prelude::*;

use super::parse;
use crate::testing::cases;

/// The syntax tree without its places.
fn shape(text: &str) -> String {
    let tree = format!("{:?}", parse(text).unwrap());
    tree.split("Position {").map(|rest| rest.split_once('}').map_or(rest, |(_, after)| after)).collect()
}

#[test]
fn operators_bind_from_not_to_iff() {
    let (a, b, c) = ("x in A", "x in B", "x in C");
    for (plain, bracketed) in [
        (format!("not {a} and {b}"), format!("(not {a}) and {b}")),
        (format!("{a} or {b} and {c}"), format!("{a} or ({b} and {c})")),
        (format!("{a} or {b} -> {c}"), format!("({a} or {b}) -> {c}")),
        (format!("{a} -> {b} -> {c}"), format!("{a} -> ({b} -> {c})")),
        (format!("{a} -> {b} <-> {c}"), format!("({a} -> {b}) <-> {c}")),
        (format!("{a} and exists y: {b} <-> {c}"), format!("{a} and (exists y: ({b} <-> {c}))")),
        ("not 1 + 2 * 3 - 4 > 5 % 2".into(), "not (((1 + (2 * 3)) - 4) > (5 % 2))".into()),
        ("x['role'] = 'core' # note".into(), "x.role = \"core\"".into()),
    ] {
        assert_eq!(shape(&plain), shape(&bracketed), "{plain}");
    }
    assert_ne!(shape("1 - 2 - 3"), shape("1 - (2 - 3)"));
}

#[test]
fn errors_point_at_the_place() {
    for (text, wanted) in [
        ("exists z edge(x, z)", "line 1, column 10: expected `:`, but found `edge`"),
        ("adj(x, y) and\n  (x = y", "line 2, column 9: expected `)`, but found the end of the formula"),
        ("", "line 1, column 1: expected a formula, but found the end of the formula"),
        ("x in s", "line 1, column 6: expected a set, whose name starts in upper case, but found `s`"),
        ("é = y && true", "line 1, column 7: `&` has no meaning in a formula; write `and`"),
        ("x.role = \"core", "line 1, column 10: this text has no closing quote"),
        ("hops(x, y) < -1", "line 1, column 15: expected a whole number of hops below 2^32, but found `-1`"),
        (
            "true and count(z: true)",
            "line 1, column 10: expected a formula, but this is a number; compare it with another",
        ),
        ("count(z: true) % 0", "line 1, column 18: expected a whole number above 0 after `%`"),
        ("count(z, z: true)", "line 1, column 10: expected another node variable, but found `z`"),
        ("distanse(x, y) < 3", "line 1, column 1: there is no function `distanse`; did you mean `distance`?"),
        ("cuont(z: true)", "line 1, column 1: there is no function `cuont`; did you mean `count`?"),
        ("hops(x, y without S) < 3", "line 1, column 11: only `reach` takes `without`"),
        ("reach(x, y, without f)", "line 1, column 13: write `without` with no comma before it"),
        ("distance(x, y) < -1", "line 1, column 18: expected a distance from 0 to 1e100"),
        ("sum(z: true)", "line 1, column 6: expected the attribute to add up, as in `z.load`, but found `:`"),
    ] {
        assert_eq!(parse(text).unwrap_err().to_string(), wanted);
    }
}

#[test]
fn the_later_words_are_not_reserved() {
    for (text, arguments) in [
        ("reach(reach, without without without)", &["reach", "without"][..]),
        ("reach(x, y, without = 1 and not = 2 without has)", &["x", "y", "has"]),
        ("sum = distance and has.has has 1 and sum(sum.sum: sum in S) > 0.5", &["sum", "distance", "has", "S"]),
    ] {
        assert_eq!(parse(text).unwrap().arguments(), arguments);
    }
}

#[test]
fn depth_is_bounded_but_long_lists_are_not() {
    for deep in ["(".repeat(5000), "not ".repeat(3000), "1 + ".repeat(3000), format!("exists {}", "x, ".repeat(3000))] {
        assert!(parse(&deep).unwrap_err().message.contains("nest"));
    }
    assert!(parse(&["x = y"; 1000].join(" and ")).is_ok());
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn any_text_parses_or_names_a_place_in_it(text in r#"(exists |count\(|edge\(|hops\(|reach\(|distance\(|sum\(| without | has |not |in |[xyS01é():,.<=>%"\\ -]|e){0,30}"#) {
        if let Err(error) = parse(&text) {
            prop_assert!(error.position.column <= text.chars().count() + 1);
        }
    }
}
