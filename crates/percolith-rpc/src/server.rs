//! The server. Each connection gets a process of its own, so that a request which takes too much
//! memory or time can be ended without harm to the others.

use std::io;
use std::net::{TcpListener, TcpStream};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::parent_id;
use std::process::{Command, exit};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::connection;
use crate::percolith_capnp::percolith;
use crate::service::Service;

/// What clients may ask of the server. Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The connections that are served at once. Others wait.
    pub connections: usize,
    /// The size of a request. A larger one ends its connection.
    pub message: usize,
    /// The size of a compressed file once it is unpacked.
    pub unpacked: u64,
    /// The memory of one connection. Only Linux enforces it.
    pub memory: u64,
    /// How long one call, or the pause between two, may take.
    pub timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 8,
            message: 64 << 20,
            unpacked: 256 << 20,
            memory: 4096 << 20,
            timeout: Duration::from_secs(300),
        }
    }
}

/// Serves for ever. `worker` makes the command of a process that calls [`serve_standard_input`].
pub fn serve(listener: &TcpListener, limits: &Limits, worker: impl Fn() -> Command + Sync) {
    let serve_one = || {
        let (stream, peer) = listener.accept()?;
        let mut child = worker().stdin(OwnedFd::from(stream)).spawn()?;
        let status = child.wait()?;
        if !status.success() {
            eprintln!("percolith-rpc: the connection from {peer} ended with {status}");
        }
        io::Result::Ok(())
    };
    thread::scope(|scope| {
        for _ in 0..limits.connections {
            scope.spawn(|| {
                loop {
                    if let Err(cause) = serve_one() {
                        eprintln!("percolith-rpc: cannot serve a connection: {cause}");
                        thread::sleep(Duration::from_millis(100));
                    }
                }
            });
        }
    });
}

/// Puts this process under `limits`, and serves the connection that is its standard input.
pub fn serve_standard_input(limits: &Limits) -> capnp::Result<()> {
    for (resource, bytes) in [(libc::RLIMIT_DATA, limits.memory), (libc::RLIMIT_CORE, 0)] {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: both calls get a pointer to a whole `rlimit`.
        let failed = unsafe {
            libc::getrlimit(resource, &mut limit) != 0 || {
                limit.rlim_cur = limit.rlim_cur.min(bytes as libc::rlim_t);
                libc::setrlimit(resource, &limit) != 0
            }
        };
        if failed {
            return Err(io::Error::last_os_error().into());
        }
    }
    let (progress, heard) = mpsc::channel();
    let (timeout, server) = (limits.timeout, parent_id());
    thread::spawn(move || watch(&heard, timeout, server));

    let stream = TcpStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let service: percolith::Client =
        capnp_rpc::new_client(Service { max_unpacked: limits.unpacked, progress });
    let (runtime, system) = connection::open(stream, Some(service.client), limits.message)?;
    runtime.block_on(system)
}

/// Ends the process when it has made no progress for `timeout`, or when the server is gone.
fn watch(progress: &Receiver<()>, timeout: Duration, server: u32) {
    let mut last = Instant::now();
    while parent_id() == server && last.elapsed() < timeout {
        match progress.recv_timeout(Duration::from_millis(200)) {
            Ok(()) => last = Instant::now(),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => thread::sleep(Duration::from_millis(200)),
        }
    }
    if parent_id() == server {
        eprintln!("percolith-rpc: a connection made no progress for {timeout:?}");
    }
    exit(1);
}
