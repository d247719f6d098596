//! A Cap'n Proto server and [`Client`] that parse, write and analyse the bytes that the client
//! sends. The schema is `percolith.capnp`.

#![cfg(feature = "client")]

mod client;
mod connection;
mod frames;
#[cfg(all(unix, feature = "rpc"))]
pub mod server;
#[cfg(all(unix, feature = "rpc"))]
mod service;
mod tables;

pub use client::{Client, Clusters, Reply, Source, Version};

#[expect(missing_docs, reason = "generated from the schema")]
#[allow(clippy::all, clippy::undocumented_unsafe_blocks)]
pub mod percolith_capnp {
    include!(concat!(env!("OUT_DIR"), "/percolith_capnp.rs"));
}

/// Where the server listens unless it is told otherwise.
pub const DEFAULT_ADDRESS: &str = "127.0.0.1:7878";

/// An error of the library as one of the protocol.
fn failed(cause: impl ToString) -> capnp::Error {
    capnp::Error::failed(cause.to_string())
}
