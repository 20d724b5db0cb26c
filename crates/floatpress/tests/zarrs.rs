//! The `zarrs` feature.
#![cfg(feature = "zarrs")]

use floatpress::interop::zarrs::FloatpressCodec;
use floatpress::{Codec, Level};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use zarrs::array::{Array, ArrayBuilder, ArrayBytes, data_type};
use zarrs::metadata::v3::MetadataV3;
use zarrs::storage::store::MemoryStore;
use zarrs::storage::{
    ListableStorageTraits, ReadableStorageTraits, StoreKey, WritableStorageTraits,
};

fn values() -> Vec<f32> {
    (0..600).map(|at| (at * at) as f32 / 7.0).collect()
}

fn create(store: &Arc<MemoryStore>, path: &str, codec: FloatpressCodec) -> Array<MemoryStore> {
    let array = ArrayBuilder::new([20, 30], [16, 16], data_type::float32(), 0f32)
        .array_to_bytes_codec(Arc::new(codec))
        .build(store.clone(), path)
        .unwrap();
    array.store_metadata().unwrap();
    array.store_array_subset(&array.subset_all(), values()).unwrap();
    array
}

#[test]
fn settings_are_recorded_and_obeyed() {
    let store = Arc::new(MemoryStore::new());
    let codec = FloatpressCodec::new().level(Level::Max).fill(-1.0).write_once(true);
    create(&store, "/a", codec.abs_error(0.5).unwrap());
    let metadata = store.get(&StoreKey::new("a/zarr.json").unwrap()).unwrap().unwrap();
    assert_eq!(
        serde_json::from_slice::<serde_json::Value>(&metadata).unwrap()["codecs"].to_string(),
        r#"[{"name":"floatpress","configuration":{"level":"max","abs_error":0.5,"fill":[-1.0],"write_once":true}}]"#
    );
    let array = Array::open(store, "/a").unwrap();
    let restored: Vec<f32> = array.retrieve_array_subset(&array.subset_all()).unwrap();
    let worst = restored.iter().zip(values()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    assert!(worst > 0.0 && worst <= 0.5, "{worst}");
}

#[test]
fn bad_settings_are_refused() {
    for (settings, cause) in [
        (r#"{"speed": 3}"#, "upgrade"),
        (r#"{"level": 3}"#, "level cannot be 3"),
        (r#"{"codec": "gzip"}"#, "gzip"),
        (r#"{"abs_error": -1}"#, "above zero"),
        (r#"{"abs_error": 1, "rel_error": 1}"#, "only one"),
    ] {
        let text = format!(r#"{{"name": "floatpress", "configuration": {settings}}}"#);
        let metadata = MetadataV3::try_from(text.as_str()).unwrap();
        let error = zarrs::array::Codec::from_metadata(&metadata).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_damaged_or_foreign_chunk_is_an_error() {
    let store = Arc::new(MemoryStore::new());
    let array = create(&store, "/a", FloatpressCodec::new());
    let key = array.chunk_key(&[0, 0]);
    let mut damaged = store.get(&key).unwrap().unwrap().to_vec();
    damaged[100] ^= 1;
    let other_type = floatpress::compress(&[0i32; 256], &[16, 16]).unwrap();
    let other_shape = floatpress::compress(&[0f32; 256], &[8, 32]).unwrap();
    for chunk in [damaged, other_type, other_shape] {
        store.set(&key, chunk.into()).unwrap();
        let error = array.retrieve_chunk::<Vec<f32>>(&[0, 0]).unwrap_err().to_string();
        assert!(error.contains("damaged"), "{error}");
    }
}

#[test]
fn a_flat_chunk_of_the_first_release_opens() {
    let (store, flat) = (Arc::new(MemoryStore::new()), &values()[..256]);
    let array = create(&store, "/a", FloatpressCodec::new());
    store
        .set(&array.chunk_key(&[0, 0]), floatpress::compress(flat, &[256]).unwrap().into())
        .unwrap();
    assert_eq!(array.retrieve_chunk::<Vec<f32>>(&[0, 0]).unwrap(), flat);
}

#[test]
#[cfg(feature = "_zarrs-filters")]
fn behind_every_filter_it_gives_what_the_own_serializer_gives() {
    for (name, settings) in [
        ("bitround", r#"{"keepbits": 9}"#),
        ("transpose", r#"{"order": [2, 0, 1]}"#),
        ("reshape", r#"{"shape": [-1]}"#),
        ("zarrs.squeeze", "{}"),
        (
            "numcodecs.fixedscaleoffset",
            r#"{"offset": 9, "scale": 4, "dtype": "<f4", "astype": "<i4"}"#,
        ),
    ] {
        let text = format!(r#"{{"name": "{name}", "configuration": {settings}}}"#);
        let filter = zarrs::array::Codec::from_metadata(&MetadataV3::try_from(&*text).unwrap());
        let Ok(zarrs::array::Codec::ArrayToArray(filter)) = filter else { panic!("{filter:?}") };
        for subchunks in [None, Some(vec![1, 8, 8])] {
            let [ours, own] = [true, false].map(|is_ours| {
                let mut builder =
                    ArrayBuilder::new([1, 20, 30], [1, 16, 16], data_type::float32(), 0f32);
                builder
                    .array_to_array_codecs(vec![filter.clone()])
                    .subchunk_shape(subchunks.clone());
                if is_ours {
                    builder.array_to_bytes_codec(Arc::new(FloatpressCodec::new()));
                }
                let array = builder.build(Arc::new(MemoryStore::new()), "/a").unwrap();
                array.store_array_subset(&array.subset_all(), values()).unwrap();
                array.retrieve_array_subset::<Vec<f32>>(&array.subset_all()).unwrap()
            });
            assert_eq!(ours, own, "{name} with {subchunks:?}");
        }
    }
}

#[test]
fn appending_keeps_the_bound_and_the_fill_value() {
    let wave = |at: usize| 3.0 + ((at % 64) as f32 / 9.0).sin() * ((at / 64) as f32 / 7.0).cos();
    let (values, fill) = (Vec::from_iter((0..60 * 64).map(wave)), 3.0625f32);
    let array = ArrayBuilder::new([64, 64], [64, 64], data_type::float32(), fill)
        .array_to_bytes_codec(Arc::new(FloatpressCodec::new().abs_error(0.01).unwrap()))
        .build(Arc::new(MemoryStore::new()), "/a")
        .unwrap();
    for (row, values) in (0..).zip(values.chunks(64)) {
        array.store_array_subset(&[row..row + 1, 0..64], values.to_vec()).unwrap();
    }
    let back: Vec<f32> = array.retrieve_array_subset(&array.subset_all()).unwrap();
    assert!(values.iter().zip(&back).all(|(x, y)| (x - y).abs() <= 0.01 && *y != fill));
    assert!(back[..values.len()] != values && back[values.len()..] == [fill; 256]);
}

fn load_folder(store: &MemoryStore, root: &Path, folder: &Path) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            load_folder(store, root, &path);
        } else {
            let key = path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
            store.set(&StoreKey::new(key).unwrap(), std::fs::read(path).unwrap().into()).unwrap();
        }
    }
}

/// Python writes arrays, which we check. We reverse their items, add an array, and Python checks.
#[test]
#[ignore = "needs FLOATPRESS_PYTHON, a Python with floatpress and zarr"]
fn python_and_rust_share_stores() {
    let python = std::env::var_os("FLOATPRESS_PYTHON").expect("FLOATPRESS_PYTHON is not set");
    let (folder, store) = (tempfile::tempdir().unwrap(), Arc::new(MemoryStore::new()));
    let python = |step: &str| {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/zarrs_peer.py");
        let run = Command::new(&python).args([script, step]).current_dir(&folder).output().unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        String::from_utf8(run.stdout).unwrap()
    };
    let names = python("write");
    assert_eq!(names.lines().count(), 19);
    load_folder(&store, folder.path(), folder.path());
    for name in names.lines() {
        let array = Array::open(store.clone(), &format!("/{name}")).unwrap();
        let bytes: ArrayBytes = array.retrieve_array_subset(&array.subset_all()).unwrap();
        let bytes = bytes.into_fixed().unwrap();
        assert_eq!(*bytes, std::fs::read(folder.path().join(format!("{name}.raw"))).unwrap());
        let items = bytes.chunks(array.data_type().fixed_size().unwrap());
        let reversed = Vec::from_iter(items.rev().flatten().copied());
        array.store_array_subset(&array.subset_all(), ArrayBytes::from(reversed)).unwrap();
    }
    create(&store, "/new", FloatpressCodec::new().codec(Codec::Zstd));
    for key in store.list().unwrap() {
        let path = folder.path().join(key.as_str());
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, store.get(&key).unwrap().unwrap()).unwrap();
    }
    assert_eq!(python("check"), names);
}
