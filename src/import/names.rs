//! The usual names of columns, and the usual spellings of special values.

/// The usual names of the two ends' columns, as [`plain`] spells them.
const END_NAMES: [[&str; 2]; 22] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["u", "v"],
    ["node1", "node2"],
    ["source", "destination"],
    ["origin", "destination"],
    ["src", "dest"],
    ["fromnode", "tonode"],
    ["fromnodeid", "tonodeid"],
    ["sourceid", "targetid"],
    ["fromid", "toid"],
    ["frombus", "tobus"],
    ["nodea", "nodeb"],
    ["bus0", "bus1"],
    ["hvbus", "lvbus"],
    ["fbus", "tbus"],
    ["fromjunction", "tojunction"],
    ["initnode", "termnode"],
    ["startnode", "endnode"],
    ["nodefrom", "nodeto"],
    ["fnode", "tnode"],
];

/// The attribute for a first column without a name, which is how pandas writes its index.
pub(super) const INDEX: &str = "index";

/// As programs write them, and as spreadsheets do in several languages.
const TRUE: [&str; 15] =
    ["true", "1", "t", "yes", "y", "1.0", "on", "wahr", "ja", "vrai", "oui", "verdadero", "verdadeiro", "vero", "waar"];
const FALSE: [&str; 14] =
    ["false", "0", "f", "no", "n", "0.0", "off", "falsch", "nein", "faux", "non", "falso", "onwaar", "nee"];

/// A failed look-up, in several languages. A spreadsheet's other errors end in `!` or `?`.
const NOT_AVAILABLE: [&str; 8] = ["N/A", "NA", "NV", "N/D", "N/B", "I/T", "SAKNAS", "Н/Д"];

/// `name` in lower case, and without spaces or punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The columns of the two ends among a header's `names`, under the names `given` or else the usual ones.
pub(super) fn ends_among(names: &[&str], given: [Option<&str>; 2]) -> Option<[usize; 2]> {
    let names = Vec::from_iter(names.iter().map(|name| plain(name)));
    let given = given.map(|name| name.map(plain));
    let column = |wanted: &str| names.iter().position(|name| name == wanted);
    let mut pairs = END_NAMES.iter().map(|usual| [0, 1].map(|end| given[end].as_deref().unwrap_or(usual[end])));
    pairs.find_map(|[from, to]| Some([column(from)?, column(to)?]))
}

/// Whether `word` is one of `words`, in any case.
pub(super) fn is_any(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| word.eq_ignore_ascii_case(known))
}

/// What `cell` says, if it spells true or false.
pub(super) fn truth(cell: &str) -> Option<bool> {
    [(true, &TRUE[..]), (false, &FALSE)].into_iter().find(|(_, words)| is_any(cell.trim(), words)).map(|(said, _)| said)
}

/// Whether `cell` is what a spreadsheet shows for a formula that failed, such as `#N/A` or `#REF!`.
pub(super) fn is_error_cell(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| {
        let is_code = |code: &str| {
            code.len() >= 3 && code.chars().all(|next| next.is_uppercase() || "/0_¡¿".contains(next))
                || is_any(code, &["ref", "value", "div/0", "name", "num", "null"])
        };
        is_any(rest, &NOT_AVAILABLE) || rest.strip_suffix(['!', '?']).is_some_and(is_code)
    })
}
