use super::blocks::BLOCK_BYTES;
use super::seal::Seal;
use super::*;

/// sled holds its lock for a while after it is dropped, so these tests reopen one live database.
/// `tests/service/restarts.rs` kills real processes.
fn database() -> sled::Db {
    sled::Config::new().temporary(true).open().unwrap()
}

/// The store on `database`, and the folder of its seal.
fn open(database: &sled::Db) -> Result<(Store, tempfile::TempDir), StoreError> {
    let folder = tempfile::TempDir::new().unwrap();
    Ok((Store::on(database.clone(), folder.path(), 0, Seal::default())?, folder))
}

fn manifest(graph: Blob) -> Manifest {
    Manifest { digest: 7, warnings: vec!["a warning".into()], graph, is_paged: true, ..Manifest::default() }
}

impl Store {
    fn write(&self, bytes: &[u8]) -> Blob {
        self.blocks.write(Box::new(|append| Ok(bytes.chunks(1000).try_for_each(append)?))).unwrap()
    }

    fn put(&self, graph: Blob) {
        self.commit("g", Some(&manifest(graph)), Settles::Graph).unwrap();
    }

    fn has(&self, blob: Blob) -> bool {
        read_whole(&self.blocks, blob).is_ok()
    }
}

#[test]
fn any_range_of_a_blob_reads_back() {
    let ((store, _folder), mut rng) = (open(&database()).unwrap(), fastrand::Rng::with_seed(1));
    let bytes = Vec::from_iter((0..300 * BLOCK_BYTES + 7).map(|_| rng.u8(..)));
    let blob = store.blocks.open(store.write(&bytes)).unwrap();
    assert_eq!(blob.length(), bytes.len() as u64);
    for start in (0..100).map(|_| rng.usize(..bytes.len())).chain([0, BLOCK_BYTES, bytes.len() - 1]) {
        let end = bytes.len().min(start + 2 * BLOCK_BYTES);
        assert_eq!(blob.read_one(start as u64..end as u64).unwrap(), bytes[start..end]);
    }
}

#[test]
fn only_blobs_that_a_manifest_names_or_that_are_open_are_kept() {
    let (store, _folder) = open(&database()).unwrap();
    let [replaced, kept, orphan] = [1, 2, 3].map(|byte| store.write(&[byte; 2 * BLOCK_BYTES + 1]));
    store.put(replaced);
    let being_read = store.blocks.open(replaced).unwrap();
    store.put(kept);
    assert_eq!(being_read.read_one(0..2).unwrap(), [1, 1]);
    drop(being_read);
    assert_eq!([replaced, kept, orphan].map(|blob| store.has(blob)), [false, true, true]);

    assert_eq!([store.sweep().unwrap(), store.sweep().unwrap()], [2 * BLOCK_BYTES as u64 + 1, 0]);
    assert_eq!((store.manifests().unwrap(), store.has(kept)), (vec![("g".to_owned(), manifest(kept))], true));
    store.commit("g", None, Settles::Graph).unwrap();
    assert_eq!(store.blocks.all().unwrap(), []);
}

#[test]
fn an_unfinished_build_keeps_its_blob_until_a_commit_settles_it() {
    let (store, _folder) = open(&database()).unwrap();
    let build = |graph: &str, labeling: Option<&str>, stamp| Unfinished {
        keeps_scenarios: false,
        graph: graph.into(),
        labeling: labeling.map(Into::into),
        stamp,
        crashes: 0,
        manifest: manifest(store.write(b"graph")),
    };
    let builds = [build("g", None, 1), build("g", Some("e"), 2), build("g", Some("f"), 3), build("gg", None, 4)];
    builds.iter().for_each(|build| store.keep_unfinished(build).unwrap());
    store.forget_unfinished(&Unfinished { stamp: 9, ..builds[0].clone() }).unwrap();
    assert_eq!((store.sweep().unwrap(), store.manifests().unwrap().len()), (0, 0));
    let left_after = |settles| {
        store.commit("g", None, settles).unwrap();
        Vec::from_iter(store.unfinished().unwrap().iter().map(|build| build.stamp))
    };
    assert_eq!(
        [Settles::Nothing, Settles::Labeling("e"), Settles::Graph].map(left_after),
        [&[1, 2, 3, 4][..], &[1, 3, 4], &[4]]
    );
}

#[test]
fn a_blob_in_larger_blocks_reads_whole() {
    let (database, bytes) = (database(), [7; 3 * BLOCK_BYTES]);
    let ((store, _folder), blocks) = (open(&database).unwrap(), database.open_tree("blocks").unwrap());
    let blob = store.write(&bytes);
    let keys = Vec::from_iter(blocks.iter().keys().flatten());
    blocks.insert(&keys[0], &bytes[..2 * BLOCK_BYTES]).and_then(|_| blocks.remove(&keys[2])).unwrap();
    assert_eq!(read_whole(&store.blocks, blob).unwrap(), bytes);
}

#[test]
fn a_changed_block_is_not_read() {
    let database = database();
    let ((store, _folder), blocks) = (open(&database).unwrap(), database.open_tree("blocks").unwrap());
    let blob = store.write(b"pieces");
    blocks.insert(blocks.first().unwrap().unwrap().0, "peaces").unwrap();
    assert!(matches!(read_whole(&store.blocks, blob), Err(StoreError::Damaged(_))));
}

#[test]
fn a_new_store_is_migrated_and_a_newer_one_is_refused() {
    let database = database();
    open(&database).unwrap();
    assert_eq!(database.insert(migrate::FORMAT_KEY, &8_u32.to_be_bytes()).unwrap().unwrap(), 7_u32.to_be_bytes());
    assert!(matches!(open(&database), Err(StoreError::Newer { found: 8, known: 7 })));
}

#[test]
fn each_migration_may_run_again() {
    let database = database();
    let (store, _folder) = open(&database).unwrap();
    store.put(store.write(b"graph"));
    let before = database.checksum().unwrap();
    migrate::MIGRATIONS.iter().for_each(|migration| migration(&database).unwrap());
    assert_eq!(database.checksum().unwrap(), before);
}

#[test]
fn a_database_that_has_gone_back_is_refused() {
    let (store, folder) = open(&database()).unwrap();
    store.commit("g", None, Settles::Graph).unwrap();
    let refusal = Store::on(database(), folder.path(), 0, Seal::read(folder.path()).unwrap()).map(drop).unwrap_err();
    assert!(refusal.to_string().contains("lost the last 1 of its 1 changes"), "{refusal}");
}
