//! Compiles each shader in `shaders/` to SPIR-V, and takes a fingerprint of the source.
//!
//! The program embeds the shaders, so it needs no shader compiler. The fingerprint is for a wall,
//! whose nodes must all come from the same source, whatever their version numbers say.

use std::{
    error::Error,
    fs, io,
    path::{Path, PathBuf},
};

use naga::{
    back::spv,
    valid::{Capabilities, ValidationFlags, Validator},
};

/// The newest version that Vulkan 1.1 takes.
const SPIRV_VERSION: (u8, u8) = (1, 3);
const FNV_PRIME: u64 = 0x100_0000_01b3;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shaders");
    let out_dir = PathBuf::from(std::env::var("OUT_DIR")?);
    for entry in fs::read_dir("shaders")? {
        let wgsl_path = entry?.path();
        let spirv = compile_shader(&wgsl_path)?;
        let file_name = wgsl_path.file_name().ok_or("a shader has no name")?;
        fs::write(out_dir.join(file_name).with_extension("spv"), spirv)?;
    }

    println!("cargo::rerun-if-changed=src");
    let mut hash = 0;
    for folder in ["src", "shaders"] {
        hash_sources(Path::new(folder), &mut hash)?;
    }
    println!("cargo::rustc-env=TREEWALL_SOURCE={hash:016x}");
    Ok(())
}

/// Validates a WGSL file, and returns the bytes of its SPIR-V.
fn compile_shader(path: &Path) -> Result<Vec<u8>, Box<dyn Error>> {
    let source = fs::read_to_string(path)?;
    let module = naga::front::wgsl::parse_str(&source)
        .map_err(|error| error.emit_to_string_with_path(&source, &path.to_string_lossy()))?;
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::IMMEDIATES);
    let module_info = validator
        .validate(&module)
        .map_err(|error| error.emit_to_string(&source))?;
    let options = spv::Options {
        // With no flags, y points down, as it does in Vulkan and in the picture.
        flags: spv::WriterFlags::empty(),
        lang_version: SPIRV_VERSION,
        ..Default::default()
    };
    let words = spv::write_vec(&module, &module_info, &options, None)?;
    Ok(words.iter().flat_map(|word| word.to_le_bytes()).collect())
}

/// Feeds a file, or the source files below a folder in the order of their paths, to an FNV-1a hash.
fn hash_sources(path: &Path, hash: &mut u64) -> io::Result<()> {
    if path.is_file() {
        for byte in fs::read(path)? {
            *hash = (*hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
        }
        return Ok(());
    }
    let mut children = Vec::new();
    for entry in fs::read_dir(path)? {
        let child = entry?.path();
        if child.is_dir() || is_source_file(&child) {
            children.push(child);
        }
    }
    children.sort();
    for child in &children {
        hash_sources(child, hash)?;
    }
    Ok(())
}

fn is_source_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension == "rs" || extension == "wgsl")
}
