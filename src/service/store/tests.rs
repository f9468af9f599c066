use super::database::BLOCK_BYTES;
use super::seal::Seal;
use super::*;
use crate::testing;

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
    Manifest {
        digest: 7,
        reading: Default::default(),
        warnings: vec!["a warning".into()],
        graph,
        labelings: Vec::new(),
        scenarios: Default::default(),
    }
}

#[test]
fn a_graph_reads_back_with_its_attributes() {
    let (store, _folder) = open(&database()).unwrap();
    let graph = testing::graph(&mut fastrand::Rng::with_seed(1), 60);
    let blob = store.write(&encode_graph(&graph).unwrap()).unwrap();
    assert_eq!(decode_graph(&store.read(blob).unwrap()).unwrap(), graph);
}

#[test]
fn only_blocks_that_a_manifest_names_are_kept() {
    let database = database();
    let (store, _folder) = open(&database).unwrap();
    let [replaced, kept, orphan] = [1, 2, 3].map(|byte| store.write(&vec![byte; 2 * BLOCK_BYTES + 1]).unwrap());
    store.commit("g", Some(&manifest(replaced))).unwrap();
    store.commit("g", Some(&manifest(kept))).unwrap();
    assert!(store.read(replaced).is_err() && store.read(orphan).is_ok());

    assert_eq!([store.sweep().unwrap(), store.sweep().unwrap()], [3, 0]);
    assert_eq!(store.manifests().unwrap(), [("g".to_owned(), manifest(kept))]);
    assert_eq!((store.blocks.len(), store.read(kept).unwrap()[0]), (3, 2));
    store.commit("g", None).unwrap();
    assert_eq!(store.blocks.len(), 0);
}

#[test]
fn a_changed_block_is_not_read() {
    let (store, _folder) = open(&database()).unwrap();
    let blob = store.write(b"pieces").unwrap();
    store.blocks.insert(store.blocks.first().unwrap().unwrap().0, "peaces").unwrap();
    assert!(matches!(store.read(blob), Err(StoreError::Damaged(_))));
}

#[test]
fn a_new_store_is_migrated_and_a_newer_one_is_refused() {
    let database = database();
    open(&database).unwrap();
    assert_eq!(database.insert(migrate::FORMAT_KEY, &5_u32.to_be_bytes()).unwrap().unwrap(), 4_u32.to_be_bytes());
    assert!(matches!(open(&database), Err(StoreError::Newer { found: 5, known: 4 })));
}

#[test]
fn each_migration_may_run_again() {
    let database = database();
    let (store, _folder) = open(&database).unwrap();
    store.commit("g", Some(&manifest(store.write(b"graph").unwrap()))).unwrap();
    let before = database.checksum().unwrap();
    migrate::MIGRATIONS.iter().for_each(|migration| migration(&database).unwrap());
    assert_eq!(database.checksum().unwrap(), before);
}

#[test]
fn a_database_that_has_gone_back_is_refused() {
    let (store, folder) = open(&database()).unwrap();
    store.commit("g", None).unwrap();
    let refusal = Store::on(database(), folder.path(), 0, Seal::read(folder.path()).unwrap()).map(drop).unwrap_err();
    assert!(refusal.to_string().contains("lost the last 1 of its 1 changes"), "{refusal}");
}
