//! Compiles each shader in `shaders/` to SPIR-V, and takes a fingerprint of the source.

use std::{error::Error, fs, path::Path};

use naga::{
    back::spv,
    valid::{Capabilities, ValidationFlags, Validator},
};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shaders");
    let out = std::env::var("OUT_DIR")?;
    for entry in fs::read_dir("shaders")? {
        let path = entry?.path();
        let source = fs::read_to_string(&path)?;
        let module = naga::front::wgsl::parse_str(&source)
            .map_err(|e| e.emit_to_string_with_path(&source, &path.to_string_lossy()))?;
        let mut validator = Validator::new(ValidationFlags::all(), Capabilities::IMMEDIATES);
        let info = validator
            .validate(&module)
            .map_err(|e| e.emit_to_string(&source))?;
        // With no flags, y points down, as it does in Vulkan and in the picture.
        let options = spv::Options {
            flags: spv::WriterFlags::empty(),
            lang_version: (1, 3),
            ..Default::default()
        };
        let words = spv::write_vec(&module, &info, &options, None)?;
        let target = Path::new(&out).join(
            path.with_extension("spv")
                .file_name()
                .ok_or("a shader has no name")?,
        );
        fs::write(
            target,
            words
                .iter()
                .flat_map(|word| word.to_le_bytes())
                .collect::<Vec<_>>(),
        )?;
    }
    println!("cargo::rerun-if-changed=src");
    let hash = ["src", "shaders"]
        .into_iter()
        .try_fold(0, |hash, folder| fingerprint(Path::new(folder), hash))?;
    println!("cargo::rustc-env=TREEWALL_SOURCE={hash:016x}");
    Ok(())
}

/// FNV-1a over the files below a path. A wall's nodes must come from the same source, whatever the version number.
fn fingerprint(path: &Path, hash: u64) -> std::io::Result<u64> {
    if path.is_file() {
        return Ok(fs::read(path)?.into_iter().fold(hash, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        }));
    }
    let mut paths = fs::read_dir(path)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| {
        path.is_dir()
            || path
                .extension()
                .is_some_and(|kind| kind == "rs" || kind == "wgsl")
    });
    paths.sort();
    paths
        .iter()
        .try_fold(hash, |hash, path| fingerprint(path, hash))
}
