//! `percolith-cbindgen CONFIG SOURCE` prints the C declarations of a Rust module.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [config, source] = &arguments[..] else { return Err("expected CONFIG SOURCE".into()) };
    let builder = cbindgen::Builder::new().with_config(cbindgen::Config::from_file(config)?);
    builder.with_src(source).generate()?.write(std::io::stdout());
    Ok(())
}
