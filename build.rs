//! Compiles each shader in `shaders/` to SPIR-V.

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
        let info = validator.validate(&module).map_err(|e| e.emit_to_string(&source))?;
        // With no flags, y points down, as it does in Vulkan and in the picture.
        let options = spv::Options { flags: spv::WriterFlags::empty(), lang_version: (1, 3), ..Default::default() };
        let words = spv::write_vec(&module, &info, &options, None)?;
        let target = Path::new(&out).join(path.with_extension("spv").file_name().ok_or("a shader has no name")?);
        fs::write(target, words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())?;
    }
    Ok(())
}
