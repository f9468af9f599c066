//! Uses every item of the library of release c3ff18c, with its exact type. Never edit what is here: a program that was
//! written against that release must go on compiling.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

use lacuna::{
    Answer, Arguments, Bundle, Connectivity, DecodeError, Failures, Header, Label, Labeling, LinkChange, Membership,
    Scheme, adjacent, connectivity, distance, distance_matrix, evaluate, from_text, to_text,
};

type Decoded<T> = Result<T, DecodeError>;

fn bundle(name: &str) -> Bundle {
    let path = format!("{}/tests/fixtures/format-2/backbone-{name}.lacuna", env!("CARGO_MANIFEST_DIR"));
    Bundle::parse(&std::fs::read(path).unwrap()).unwrap()
}

fn labeling(bundle: &Bundle) -> &Labeling {
    let (_, labeling): (&str, &Labeling) = bundle.labelings().next().unwrap();
    labeling
}

fn label<'a>(bundle: &'a Bundle, id: &str) -> Label<'a> {
    labeling(bundle).label(id).unwrap()
}

fn shared<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
fn cloned<T: Clone>() {}
fn compared<T: Clone + Eq>() {}
fn copied<T: Copy + Eq>() {}
fn key<T: Copy + Eq + Hash + Display>() {}
fn error<T: std::error::Error + Clone + Eq>() {}

const TRAITS: &[fn()] = &[
    shared::<(Answer, Arguments, Bundle, Connectivity, DecodeError, Failures)>,
    shared::<(Header, Label, Labeling, LinkChange, Membership, Scheme)>,
    cloned::<(Arguments, Failures, Header, LinkChange)>,
    compared::<(Connectivity, Label)>,
    copied::<(Answer, Membership)>,
    key::<Scheme>,
    error::<DecodeError>,
];

#[test]
fn labels_and_errors() {
    TRAITS.iter().for_each(|holds| holds());
    let (bundle, again) = (bundle("adjacency"), bundle("adjacency"));
    assert!(labeling(&bundle) == labeling(&again));
    assert_eq!((labeling(&bundle).ids().len(), labeling(&bundle).header()), (20, None));
    assert_eq!(
        [Scheme::Adjacency, Scheme::Connectivity, Scheme::Distance, Scheme::Formula].map(|scheme| scheme as u8),
        [1, 2, 3, 4]
    );

    let bytes: Vec<u8> = from_text(&to_text(&label(&bundle, "Paris").to_bytes())).unwrap();
    let (paris, london) = (Label::parse(&bytes).unwrap(), label(&bundle, "London"));
    assert_eq!((paris.scheme(), labeling(&bundle).scheme()), (Scheme::Adjacency, Scheme::Adjacency));
    assert_eq!(adjacent(&paris, &london, &Failures::default()), Ok(true));
    let unlinked = Failures::new().link(paris.clone(), label(&bundle, "Oslo"));
    assert_eq!(adjacent(&paris, &london, &unlinked), Err(DecodeError::UnknownLink(0)));
    let wrong = DecodeError::WrongScheme { expected: Scheme::Distance, found: Scheme::Adjacency };
    assert_eq!(distance(&paris, &london, &Failures::new(), &[]), Err(wrong));

    use DecodeError::{BadArgument, Damaged, MixedLabelings, OverBudget, Overflow, UnknownChangedLink, UnknownVersion};
    let others = [
        Damaged("x"),
        UnknownVersion(9),
        MixedLabelings,
        UnknownChangedLink(0),
        BadArgument("x".into()),
        Overflow,
        OverBudget,
    ];
    assert!(others.iter().all(|error| !error.to_string().is_empty()));
}

#[test]
fn distances_and_components() {
    let (distances, components) = (bundle("distance"), bundle("connectivity"));
    let [london, vienna, frankfurt] = ["London", "Vienna", "Frankfurt"].map(|id| label(&distances, id));
    let failures = Failures::new().node(frankfurt);
    let found: Decoded<Option<f64>> = distance(&london, &vienna, &failures, &[]);
    assert_eq!(found, Ok(Some(1430.0)));
    let (changes, ends) = ([LinkChange::new(london.clone(), vienna.clone(), Some(7.0)).one_way()], [london, vienna]);
    let rows: Decoded<Vec<Vec<Option<f64>>>> = distance_matrix(&ends, &ends, &failures, &changes);
    assert_eq!(rows.unwrap(), [[Some(0.0), Some(7.0)], [Some(1430.0), Some(0.0)]]);

    let found = connectivity(&[label(&components, "Cork")], &Failures::new().node(label(&components, "London")));
    let Connectivity { components, largest, nodes, .. } = found.unwrap();
    let Membership { component, size, .. } = nodes[0].unwrap();
    assert_eq!((components, largest, component, size), (2_u64, 17_u64, 0_usize, 2_u64));
}

#[test]
fn formulas() {
    let bundle = bundle("whole");
    let header = Header::parse(&labeling(&bundle).header().unwrap()).unwrap();
    let nodes = header.node_arguments().fold(Arguments::new(), |all, name| all.node(name, label(&bundle, "Paris")));
    let arguments = header.set_arguments().fold(nodes, |all, name| all.set(name, [label(&bundle, "Rome")]));
    assert!(matches!(evaluate(&header, &Arguments::default(), &Failures::new()), Err(DecodeError::BadArgument(_))));
    // The enum is closed, so this match needs no other arm.
    match evaluate(&header, &arguments, &Failures::new()).unwrap() {
        Answer::Truth(truth) => assert!(truth),
        Answer::Number(number) => assert!(number >= 0_i64),
    }
}
