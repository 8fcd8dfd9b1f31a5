//! `bind MODULE FOLDER` writes the module's JavaScript glue and types. It is the one step of the `wasm-bindgen`
//! command that the page needs, and the lock file keeps it at the engine's version.
//!
//! It also packs the module, since many hosts do not compress WebAssembly, and xz saves a quarter on gzip.

use std::io::Write;

use lzma_rust2::{XzOptions, XzWriter};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let [module, folder] = &words[..] else { return Err("usage: bind MODULE FOLDER".into()) };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).out_name("engine").web(true)?.typescript(true);
    bindgen.omit_default_module_path(true).remove_name_section(true).generate(folder)?;
    let mut packer = XzWriter::new(Vec::new(), XzOptions::with_preset(6))?;
    packer.write_all(&std::fs::read(format!("{folder}/engine_bg.wasm"))?)?;
    Ok(std::fs::write(format!("{folder}/engine.xz"), packer.finish()?)?)
}
