//! The transport that both ends use.

use std::net::TcpStream;

use capnp::capability::Client;
use capnp::message::ReaderOptions;
use capnp_rpc::rpc_twoparty_capnp::Side;
use capnp_rpc::{RpcSystem, twoparty};
use tokio::runtime::{Builder, Runtime};
use tokio_util::compat::{TokioAsyncReadCompatExt, TokioAsyncWriteCompatExt};

/// The RPC system on `stream`, and the runtime to drive it on. The server is the end that has a
/// `service`. A message of more than `max_message` bytes ends the connection before it is read.
pub fn open(
    stream: TcpStream,
    service: Option<Client>,
    max_message: usize,
) -> std::io::Result<(Runtime, RpcSystem<Side>)> {
    stream.set_nodelay(true)?;
    stream.set_nonblocking(true)?;
    let runtime = Builder::new_current_thread().enable_io().build()?;
    let (input, output) =
        runtime.block_on(async { tokio::net::TcpStream::from_std(stream) })?.into_split();
    let side = if service.is_some() { Side::Server } else { Side::Client };
    let options =
        ReaderOptions { traversal_limit_in_words: Some(max_message / 8), ..ReaderOptions::new() };
    let network = twoparty::VatNetwork::new(input.compat(), output.compat_write(), side, options);
    Ok((runtime, RpcSystem::new(Box::new(network), service)))
}
