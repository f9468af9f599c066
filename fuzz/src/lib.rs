//! What the fuzz targets share.

use lacuna::{Arguments, DecodeError, Failures, Header, Label, Labeling, LinkChange, LinkLabel, Scheme};

/// `bytes` with the checksum that lets them past a reader's first check.
pub fn sealed(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc32fast::hash(bytes).to_le_bytes()].concat()
}

/// Asks whatever `labels` can be asked, with no failure and with each kind. Any outcome but a panic will do.
pub fn ask(header: Option<&Header>, labels: &[Label<'_>], link: Option<LinkLabel<'_>>) {
    let [a, b, c, d] = labels else { return };
    let pair = Failures::new().link(c.clone(), d.clone());
    let single = link.into_iter().fold(Failures::new(), Failures::single_link);
    for failures in [Failures::new(), Failures::new().node(c.clone()).node(d.clone()), pair, single] {
        let _: Result<(), DecodeError> = match (a.scheme(), header) {
            (Scheme::Adjacency, _) => lacuna::adjacent(a, b, &failures).map(drop),
            (Scheme::Connectivity, _) => {
                let _ = lacuna::supply(labels, &labels[..1], &failures);
                lacuna::connectivity(labels, &failures).map(drop)
            }
            (Scheme::Distance, _) => {
                let changes = [LinkChange::new(b.clone(), d.clone(), Some(2.5)).one_way()];
                let _ = lacuna::distance(a, b, &failures, &[]);
                lacuna::distance_matrix(labels, labels, &failures, &changes).map(drop)
            }
            (_, Some(header)) => {
                let nodes = header.node_arguments().zip([a, b].into_iter().cycle());
                let arguments = nodes.fold(Arguments::new(), |all, (name, label)| all.node(name, label.clone()));
                let arguments = header.set_arguments().fold(arguments, |all, name| all.set(name, [b.clone()]));
                lacuna::evaluate_decimal(header, &arguments, &failures).map(drop)
            }
            (_, None) => Ok(()),
        };
    }
}

/// [Asks](ask) the first labels of `labeling`.
pub fn ask_labeling(labeling: &Labeling) {
    let header = labeling.header().and_then(|bytes| Header::parse(&bytes).ok());
    let labels = labeling.ids().take(4).map(|id| labeling.label(id).expect("each id has a label"));
    ask(header.as_ref(), &Vec::from_iter(labels), labeling.link_label("1"));
}
