//! `optimize`, and λ on textures.

use crate::support::{Folder, assert_fails, noise};

const HEADER_BYTES: usize = 128;

/// 128 x 128 pixels and a second mip level. Each half of a block has levels near 128, or near 0
/// if they are signed.
fn dds(code: &[u8; 4]) -> Vec<u8> {
    let mut file = [b"DDS ", &[0; 124][..], &noise(16 * (1024 + 256))].concat();
    for (at, word) in
        [(4, 124), (12, 128), (16, 128), (28, 2), (80, 4), (84, u32::from_le_bytes(*code))]
    {
        file[at..at + 4].copy_from_slice(&u32::to_le_bytes(word));
    }
    for half in file[HEADER_BYTES..].chunks_mut(8) {
        let sign = if code[3] == b'S' { 128 } else { 0 };
        (half[0], half[1]) = ((129 + half[0] % 4) ^ sign, (126 - half[1] % 4) ^ sign);
    }
    file
}

fn largest_error(said: &str) -> f64 {
    said.split("largest error ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap()
}

#[test]
fn a_texture_is_rewritten_as_compress_would_rewrite_it() {
    for code in [b"DXT5", b"BC5U", b"BC5S"] {
        let (folder, file) = (Folder::new(), [dds(code), b"trailer".to_vec()].concat());
        folder.write("t.dds", &file);
        let said = folder.says("optimize t.dds --lambda 8");
        let optimized = folder.read("t.rdo.dds");
        assert!(said.contains("lossy (lambda:8)") && optimized != file, "{said}");
        assert!(code == b"DXT5" || largest_error(&said) < 12.0, "{said}");
        assert!(optimized.len() == file.len() && optimized.ends_with(b"trailer"));
        assert!(optimized.starts_with(&file[..HEADER_BYTES]) && folder.read("t.dds") == file);
        assert!(folder.pipes("optimize - --lambda 8 -T1", &file) == optimized);
        assert!(folder.pipes("optimize - --lambda 0", &file) == file);
        assert!(folder.pipes("-d", &folder.pipes("--lambda 8", &file)) == optimized);
    }
}

#[test]
fn a_folder_gives_its_textures_once() {
    let folder = Folder::new();
    folder.write("a.DDS", &dds(b"DXT5"));
    folder.write("notes.txt", b"text");
    folder.succeeds("optimize -qr . --lambda 2");
    folder.succeeds("optimize -qrf . --lambda 2 --distortion perceptual");
    assert_eq!(folder.names(), ["a.DDS", "a.rdo.dds", "notes.txt"]);
}

#[test]
fn what_cannot_be_optimized_is_refused() {
    let (folder, whole) = (Folder::new(), dds(b"DXT5"));
    let extended = |format: u32| {
        let extension = [format, 3, 0, 1, 0].map(u32::to_le_bytes);
        [&dds(b"DX10")[..HEADER_BYTES], extension.as_flattened(), &whole[HEADER_BYTES..]].concat()
    };
    for (file, status, cause) in [
        (noise(500), 2, ".dds files only"),
        (whole[..5000].to_vec(), 1, "shorter than its header says"),
        (dds(b"ABCD"), 1, "pixel format"),
        (extended(95), 2, "BC1 to BC5 and BC7"),
        (extended(61), 2, "BC1 to BC5 and BC7"),
        (extended(82), 2, "typeless"),
    ] {
        folder.write("t.dds", &file);
        assert_fails(folder.run("optimize t.dds --lambda 1"), status, cause);
    }
    folder.write("t.dds", &whole);
    assert_fails(folder.run("optimize t.dds --lambda -1"), 2, "not negative");
    assert_fails(folder.run("optimize t.dds --lambda 1 -f -o t.dds"), 2, "the same file");
    assert_eq!(folder.names(), ["t.dds"]);
}
