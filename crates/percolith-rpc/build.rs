//! Compiles the schema.

fn main() {
    println!("cargo::rerun-if-changed=percolith.capnp");
    #[cfg(feature = "client")]
    if let Err(cause) = capnpc::CompilerCommand::new().file("percolith.capnp").run() {
        println!("cargo::error=percolith-rpc needs the Cap'n Proto compiler `capnp`: {cause}");
    }
}
