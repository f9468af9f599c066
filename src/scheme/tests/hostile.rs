use fastrand::Rng;
use proptest::prelude::*;

use super::{build_formula, build_on_tree, formula_labeling, labelings, on};
use crate::budget::{Budget, Progress};
use crate::compiler::Query;
use crate::label::build::BundleWriter;
use crate::scheme::build::Job;
use crate::scheme::formula::build::{Cover, build};
use crate::scheme::formula::evaluate_within;
use crate::testing::{self, Author, Forms, cases};
use crate::{
    Arguments, Bundle, DecodeError, Failures, Header, Label, Labeling, LinkLabel, Scheme, adjacent, connectivity,
    distance, evaluate,
};

/// `bytes` with a few changes after the frame's start, and the checksum repaired.
fn forged(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes[..bytes.len() - 4].to_vec();
    for _ in 0..rng.usize(1..4) {
        let place = rng.usize(6..bytes.len());
        let flipped = bytes[place] ^ 1 << rng.u8(..8);
        bytes[place] = rng.choice([flipped, flipped, 0, 0xff]).unwrap();
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// What `work` gives, which must not take much memory.
fn frugally<T>(work: impl FnOnce() -> T) -> T {
    let mut outcome = None;
    let peak = allocation_counter::measure(|| outcome = Some(work())).bytes_max;
    assert!(peak < 64 << 20, "it took {peak} bytes");
    outcome.unwrap()
}

/// `text` with some of its stretches dropped, repeated or replaced.
fn garbled(rng: &mut Rng, text: &str) -> String {
    let mut letters = Vec::from_iter(text.chars());
    for _ in 0..rng.usize(1..4) {
        let start = rng.usize(..=letters.len());
        let end = rng.usize(start..=letters.len().min(start + 12));
        let odd =
            ["", "(", ")", "\"", "\\", "\n", "é", "\0", "-", "9223372036854775807", "1e999", " not ", " % 0", "X"];
        let repeated = String::from_iter(&letters[start..end]).repeat(rng.choice([2, 3, 70]).unwrap());
        let new = if rng.bool() { &repeated } else { rng.choice(odd).unwrap() };
        letters.splice(start..end, new.chars());
    }
    String::from_iter(letters)
}

/// Asks whatever `labels` can be asked.
fn ask(header: &[u8], labels: [&[u8]; 4], link: &[u8]) -> Result<(), DecodeError> {
    let [a, b, c, d] =
        [Label::parse(labels[0])?, Label::parse(labels[1])?, Label::parse(labels[2])?, Label::parse(labels[3])?];
    let failures = Failures::new().link(c.clone(), d).single_link(LinkLabel::parse(link)?);
    // The fourth question prepares the scenario.
    let scenario = crate::Scenario::new(failures.clone().node(c.clone()));
    (0..4).for_each(|_| drop(ask_under(header, [&a, &b], &scenario.failures())));
    let _ = ask_under(header, [&a, &c], &scenario.failures().node(b.clone()));
    ask_under(header, [&a, &b], &failures)
}

fn ask_under(header: &[u8], [a, b]: [&Label<'_>; 2], failures: &Failures<'_>) -> Result<(), DecodeError> {
    let ends = [a.clone(), b.clone(), a.clone()];
    match a.scheme() {
        Scheme::Adjacency => adjacent(a, b, failures).map(drop),
        Scheme::Connectivity => {
            let _ = crate::supply(&[], &ends[..1], failures);
            connectivity(&ends, failures).map(drop)
        }
        Scheme::Distance => {
            crate::distance_matrix(&ends, &ends, failures, &[]).and(distance(a, b, failures, &[])).map(drop)
        }
        Scheme::Formula => {
            let header = Header::parse(header)?;
            let arguments =
                header.node_arguments().fold(Arguments::new(), |arguments, name| arguments.node(name, a.clone()));
            let arguments = header.set_arguments().fold(arguments, |arguments, name| arguments.set(name, [b.clone()]));
            crate::evaluate_decimal(&header, &arguments, failures).map(drop)
        }
    }
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn forged_bytes_never_panic_and_changed_ones_are_refused(seed: u64, size in 2..24_usize) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, size);
        let text = Author { rng: &mut rng, counts: true, set_quantifiers: usize::from(size < 9), forms: Forms::All }.query(size % 3);
        let cover = rng.choice(Cover::ALL).unwrap();
        let text = if cover == Cover::Coloring { "exists z: z in S and edge(x, z)" } else { &text };
        let scattered = testing::independent(3, "v in S", 1);
        let text = if cover == Cover::Balls && rng.bool() { &scattered } else { text };
        let covered = build_on_tree(&graph, text, on(cover), rng.bool()).ok().map(|built| built.0);
        for labeling in labelings(&graph).into_iter().chain(covered) {
            let labels = [rng.u32(..size as u32), rng.u32(..size as u32), 0, 1].map(|node| labeling.label_of(node).to_bytes());
            let link = labeling.link_label_of(rng.u32(..graph.table.len() as u32)).unwrap().to_bytes();
            let mut inputs = [labels.as_slice(), &[labeling.header().unwrap_or(labels[0].clone()), link]].concat();
            let ask = |inputs: &[Vec<u8>]| ask(&inputs[4], [0, 1, 2, 3].map(|label| inputs[label].as_slice()), &inputs[5]);
            prop_assert_eq!(ask(&inputs), Ok(()));

            let bundle = BundleWriter::default().chunk(&labeling.ids, &[("name", &labeling)], usize::MAX);
            for _ in 0..50 {
                let which = rng.usize(..inputs.len());
                let mut forgery = inputs.clone();
                forgery[which] = forged(&mut rng, &inputs[which]);
                let _ = frugally(|| ask(&forgery));
                for (_, read) in frugally(|| Bundle::parse(&forged(&mut rng, &bundle))).iter().flat_map(Bundle::labelings) {
                    prop_assert!(read.ids().all(|id| read.label(id).is_some()));
                }
            }
            let place = rng.usize(..inputs[0].len());
            inputs[0][place] ^= 1 << rng.u8(..8);
            prop_assert!(matches!(ask(&inputs), Err(DecodeError::Damaged(_))));
        }
    }

    #[test]
    fn a_garbled_formula_is_refused_or_gets_a_header_that_can_be_read(seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let graph = testing::graph(&mut rng, 4);
        let text = Author { rng: &mut rng, counts: true, set_quantifiers: 1, forms: Forms::All }.query(2);
        for _ in 0..50 {
            let text = garbled(&mut rng, &text);
            if let Ok(query) = frugally(|| Query::compile(&text, &graph))
                && let Ok((labeling, _)) = testing::build(&graph, |job| build(Job { max_label_bytes: 1 << 12, ..job }, &query, on(Cover::Auto)))
            {
                prop_assert!(Header::parse(&labeling.header().unwrap()).is_ok(), "{}", text);
            }
        }
    }
}

#[test]
fn labels_must_come_from_one_labeling_of_the_right_scheme() {
    let (path, triangle) = (testing::plain(3, [(0, 1), (1, 2)]), testing::plain(3, [(0, 1), (1, 2), (0, 2)]));
    let ([adjacency, _, lengths], [.., other]) = (labelings(&path), labelings(&triangle));
    let with_failed =
        |failed: Label<'_>| distance(&lengths.label_of(0), &lengths.label_of(2), &Failures::new().node(failed), &[]);
    assert_eq!(with_failed(other.label_of(1)), Err(DecodeError::MixedLabelings));
    assert_eq!(
        with_failed(adjacency.label_of(1)),
        Err(DecodeError::WrongScheme { expected: Scheme::Distance, found: Scheme::Adjacency })
    );

    let ((labeling, _), (_, header)) = (formula_labeling(&path, "x in S"), formula_labeling(&path, "not x in S"));
    let arguments = Arguments::new().node("x", labeling.label_of(0)).set("S", []);
    assert_eq!(evaluate(&header, &arguments, &Failures::new()), Err(DecodeError::MixedLabelings));
}

#[test]
fn each_scheme_has_its_own_version_and_a_later_one_is_named() {
    let graph = testing::plain(2, [(0, 1)]);
    for labeling in labelings(&graph).into_iter().chain([formula_labeling(&graph, "x in S").0]) {
        let raised = |mut bytes: Vec<u8>| {
            bytes.truncate(bytes.len() - 4);
            bytes[0] += 0x10;
            bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
            bytes
        };
        let later = Some(DecodeError::UnknownVersion(labeling.scheme().newest().version + 1));
        assert_eq!(Label::parse(&raised(labeling.label_of(0).to_bytes())).err(), later);
        labeling.header().into_iter().for_each(|header| assert_eq!(Header::parse(&raised(header)).err(), later));

        let mut stored = Vec::new();
        (0..labeling.record_count()).for_each(|record| labeling.write_record(record, &mut stored));
        stored[0] += 0x10;
        assert_eq!(Labeling::from_bytes(&stored, labeling.ids.clone(), None).err(), later);
    }
}

#[test]
fn a_formula_stops_on_every_cover_when_its_budget_ends_or_is_cancelled() {
    let graph = testing::plain(25, testing::grid(5));
    for cover in Cover::ALL {
        let (labeling, _) = build_formula(&graph, "exists z: adj(x, z) and adj(z, y)", on(cover)).unwrap();
        let header = || Header::parse(&labeling.header().unwrap()).unwrap();
        let arguments = Arguments::new().node("x", labeling.label_of(0)).node("y", labeling.label_of(2));
        let ask = |budget: &Budget| evaluate_within(budget, &header(), &arguments, &Failures::new()).err();
        let (progress, budget) = (Progress::default(), Budget::default());
        assert_eq!(ask(&budget), None);
        assert_eq!(ask(&Budget::new(budget.spent(), &progress)), None, "{cover}");
        assert_eq!(ask(&Budget::new(budget.spent() - 1, &progress)), Some(DecodeError::OverBudget), "{cover}");
        progress.cancel();
        assert_eq!(ask(&Budget::new(usize::MAX, &progress)), Some(DecodeError::OverBudget), "{cover}");
    }
}

#[test]
fn a_header_has_a_greatest_length() {
    let mut bytes = formula_labeling(&testing::plain(2, [(0, 1)]), "true").0.header().unwrap();
    bytes.resize(2 << 20, 0);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    assert_eq!(Header::parse(&bytes).map(drop), Err(DecodeError::Damaged("it is longer than any header")));
}
