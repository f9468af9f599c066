use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::budget::Progress;
use crate::graph::{Directory, Graph, Kind, StoredGraph};
use crate::network::{Labeler, Labels};
use crate::scheme::build::Job;
use crate::testing::{self, cases};
use crate::{Bundle, Code, Cover, LabelingOptions, Scheme};

fn written(write: impl FnOnce(Append<'_>)) -> Vec<u8> {
    let mut file = Vec::new();
    write(&mut |bytes| {
        file.extend(bytes);
        Ok(())
    });
    file
}

fn graph_file(graph: &Graph, cache_bytes: u64) -> Arc<GraphFile> {
    GraphFile::open(
        vec![Arc::new(written(|append| write_graph(graph, append).unwrap()))],
        &PageCache::new(cache_bytes),
        None,
    )
    .unwrap()
}

/// The labeling of `options` as it is built in memory, and as a file.
fn built(graph: &Graph, options: &LabelingOptions, tile_nodes: usize) -> (Labels, Vec<u8>) {
    let (mut labeler, progress) = (Labeler::new(graph), &Progress::default());
    let job = Job { tile_nodes, ..labeler.job(options, progress) };
    let file = written(|append| drop(LabelingFile::write(append, |write| labeler.write(options, job, write)).unwrap()));
    (labeler.label(options, job, Arc::new(Arc::new(graph.clone()))).unwrap(), file)
}

fn assert_pages_give_the_same_labels(graph: &Graph, options: &LabelingOptions, tile_nodes: usize) {
    let (whole, file) = built(graph, options, tile_nodes);
    let paged =
        LabelingFile::open(vec![Arc::new(file)], &graph_file(graph, 300_000), Default::default(), None).unwrap();
    let bundle = paged.source.clone().bundle("name").unwrap().flat_map(Result::unwrap).collect::<Vec<_>>();
    let (bundle, wanted) = (Bundle::parse(&bundle).unwrap(), whole.in_memory().unwrap());
    let (_, exported) = bundle.labelings().next().unwrap();
    assert_eq!(
        (exported.header(), &exported.links, &exported.link_values),
        (wanted.header(), &wanted.links, &wanted.link_values)
    );
    assert_eq!(
        (paged.mean_label_bytes, paged.largest_label_bytes),
        (whole.mean_label_bytes, whole.largest_label_bytes)
    );
    for (node, id) in (0..).zip(graph.ids()) {
        assert_eq!(paged.source.label(node).unwrap().label(), wanted.label_of(node));
        assert_eq!(exported.label(id), wanted.label(id));
        if matches!(options.scheme, Scheme::Distance | Scheme::Connectivity) {
            assert_eq!(paged.source.numbered(node), whole.source.numbered(node));
        }
    }
}

fn all_options() -> impl Iterator<Item = LabelingOptions> {
    let on = |cover| LabelingOptions { cover, ..LabelingOptions::formula("f", "exists z: z in S and adj(x, z)") };
    LabelingOptions::USUAL.map(Into::into).into_iter().chain([Cover::Balls, Cover::Layers].map(on))
}

fn grid(side: usize) -> Graph {
    let across = (1..side * side).filter(|node| node % side > 0).map(|node| (node - 1, node));
    testing::plain(side * side, across.chain((side..side * side).map(|node| (node - side, node))))
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn a_graph_reads_back_whole_and_a_page_at_a_time(seed: u64, size in 1..1500_usize) {
        let graph = testing::graph(&mut fastrand::Rng::with_seed(seed), size);
        let file = graph_file(&graph, 0);
        prop_assert_eq!(&*file.load().unwrap(), &graph);
        let file = file.paged_directory();
        for kind in [Kind::Node, Kind::Link] {
            for index in (0..graph.count(kind) as u32).step_by(graph.count(kind) / 40 + 1) {
                let id = graph.id(kind, index).unwrap();
                prop_assert_eq!((file.id(kind, index), file.find(kind, &id)), (Ok(id), Ok(Some(index))));
            }
            prop_assert_eq!(file.find(kind, "no such id"), Ok(None));
            for name in graph.attribute_names(kind).unwrap() {
                let column = |directory: &dyn Directory| {
                    let mut column = Vec::new();
                    assert_eq!(directory.visit_column(kind, &name, &mut |part| column.extend_from_slice(part)), Ok(true));
                    column
                };
                prop_assert_eq!(column(&*file), column(&graph));
            }
        }
        for (link, &[from, to]) in (0..).zip(&graph.table.ends).step_by(graph.table.len() / 40 + 1) {
            prop_assert_eq!((file.link(link), file.weight(link)), (graph.link(link), graph.weight(link)));
            [[from, to], [to, from]].into_iter().for_each(|ends| assert_eq!(file.with_ends(ends), graph.with_ends(ends)));
        }
    }

    #[test]
    fn labels_are_the_same_through_pages_and_their_bundle(seed: u64, size in 1..80_usize, tile_nodes in 1..90_usize) {
        let graph = testing::graph(&mut fastrand::Rng::with_seed(seed), size);
        all_options().for_each(|options| assert_pages_give_the_same_labels(&graph, &options, tile_nodes));
    }
}

#[test]
fn so_are_those_that_share_pieces_between_many_pages() {
    all_options().for_each(|options| assert_pages_give_the_same_labels(&grid(66), &options, 256));
}

#[test]
fn a_changed_byte_is_found_by_the_read_that_meets_it() {
    let graph = grid(20);
    let (whole, file) = built(&graph, &Scheme::Distance.into(), 100);
    for place in (0..file.len()).step_by(file.len() / 200).chain(file.len() - 20..file.len()) {
        let mut changed = file.clone();
        changed[place] ^= 4;
        let Ok(labels) =
            LabelingFile::open(vec![Arc::new(changed)], &graph_file(&graph, 1 << 20), Default::default(), None)
        else {
            continue;
        };
        assert_eq!(labels.source.damage(), None);
        let read = (0..400).try_for_each(|node| labels.source.label(node).map(drop));
        let read = read.and_then(|()| {
            // A page that has only notes is read by an edit, and by no question. So every label must be as it was.
            let same = |node| {
                labels.source.label(node).unwrap().label().to_bytes()
                    == whole.source.label(node).unwrap().label().to_bytes()
            };
            assert!((0..400).all(same), "byte {place}");
            labels.source.verify()
        });
        assert_eq!(read.map_err(|error| error.code()), Err(Code::NotReady), "byte {place}");
        assert!(labels.source.damage().is_some_and(|cause| cause.contains("checksum")));
    }
}
