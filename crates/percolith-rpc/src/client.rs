//! A client whose calls block.

use std::net::{TcpStream, ToSocketAddrs};

use capnp::Result;
use capnp_rpc::rpc_twoparty_capnp::Side;
use percolith_ffi::handle::frame::{Frame, Vec3};
use percolith_ffi::handle::run::Table;
use tokio::runtime::Runtime;
use tokio::task::LocalSet;

use crate::frames::{self, list, texts, triples};
use crate::percolith_capnp::{clusters, percolith, source};
use crate::{connection, tables};

/// The size of the largest reply that is accepted.
const MAX_REPLY: usize = u32::MAX as usize;

/// The content of a file, and how to read it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Source<'a> {
    /// The bytes, compressed or not.
    pub data: &'a [u8],
    /// The name of the format; if empty, the content decides.
    pub format: &'a str,
    /// The frames that are wanted; if empty, all.
    pub frames: &'a [u32],
    /// Old and new names of symbols.
    pub type_map: &'a [(&'a str, &'a str)],
    /// Whether a last frame that is cut off is an error.
    pub strict: bool,
    /// The atom style of a LAMMPS data file.
    pub atom_style: &'a str,
}

impl Source<'_> {
    fn encode(&self, mut out: source::Builder<'_>) -> Result<()> {
        out.set_data(self.data);
        out.set_format(self.format);
        out.set_frames(self.frames)?;
        out.set_strict(self.strict);
        out.set_atom_style(self.atom_style);
        let mut pairs = out.init_type_map(self.type_map.len() as u32);
        for (index, (old, new)) in (0..).zip(self.type_map) {
            let mut pair = pairs.reborrow().get(index);
            pair.set_old(old);
            pair.set_new(new);
        }
        Ok(())
    }
}

/// The answer to a call.
#[derive(Clone, Debug)]
pub struct Reply<T> {
    /// What was asked for.
    pub value: T,
    /// What was left out on the way.
    pub warnings: Vec<String>,
}

impl<T> Reply<T> {
    fn new(value: T, warnings: Result<capnp::text_list::Reader<'_>>) -> Result<Self> {
        Ok(Self { value, warnings: owned(warnings)? })
    }
}

fn owned(list: Result<capnp::text_list::Reader<'_>>) -> Result<Vec<String>> {
    Ok(texts::<Vec<_>>(list)?.into_iter().map(String::from).collect())
}

/// What a server is.
#[derive(Clone, Debug)]
pub struct Version {
    /// The version of its library.
    pub library: String,
    /// The newest version of the CON format that it knows.
    pub con_spec: u32,
    /// The formats that it reads.
    pub formats: Vec<String>,
}

/// The clusters of one connectivity in one frame, largest first.
#[derive(Clone, Debug, PartialEq)]
pub struct Clusters {
    /// The index of the frame.
    pub frame: u32,
    /// The connectivity.
    pub label: String,
    /// The cluster of each atom; -1 outside every cluster.
    pub labels: Vec<i32>,
    /// The number of nodes of each cluster.
    pub sizes: Vec<u32>,
    /// The number of independent directions in which each wraps.
    pub dimensions: Vec<u8>,
    /// The radius of gyration of each.
    pub gyration_radii: Vec<f64>,
    /// The centre of each.
    pub centers: Vec<Vec3>,
    /// Each observable with its name.
    pub observables: Vec<(String, f64)>,
}

impl Clusters {
    fn decode(from: clusters::Reader<'_>) -> Result<Self> {
        let observables = from.get_observables()?.iter();
        let observables =
            observables.map(|named| Ok((named.get_name()?.to_string()?, named.get_value())));
        Ok(Self {
            frame: from.get_frame(),
            label: from.get_label()?.to_string()?,
            labels: list(from.get_labels())?,
            sizes: list(from.get_sizes())?,
            dimensions: list(from.get_dimensions())?,
            gyration_radii: list(from.get_gyration_radii())?,
            centers: triples("centers", from.get_centers())?.unwrap_or_default(),
            observables: observables.collect::<Result<_>>()?,
        })
    }
}

/// A connection to a server.
pub struct Client {
    service: percolith::Client,
    tasks: LocalSet,
    runtime: Runtime,
}

impl Client {
    /// Connects to a server, such as the one at [`DEFAULT_ADDRESS`](crate::DEFAULT_ADDRESS).
    pub fn connect(address: impl ToSocketAddrs) -> Result<Self> {
        let (runtime, mut system) =
            connection::open(TcpStream::connect(address)?, None, MAX_REPLY)?;
        let (service, tasks) = (system.bootstrap(Side::Server), LocalSet::new());
        tasks.spawn_local(system);
        Ok(Self { service, tasks, runtime })
    }

    fn wait<T>(&self, call: impl Future<Output = T>) -> T {
        self.tasks.block_on(&self.runtime, call)
    }

    /// The server's versions and formats.
    pub fn version(&self) -> Result<Version> {
        let reply = self.wait(self.service.version_request().send().promise)?;
        let reply = reply.get()?;
        Ok(Version {
            library: reply.get_library()?.to_string()?,
            con_spec: reply.get_con_spec(),
            formats: owned(reply.get_formats())?,
        })
    }

    /// The frames in a file, without residues and bonds.
    pub fn parse(&self, source: &Source<'_>) -> Result<Reply<Vec<Frame>>> {
        let mut request = self.service.parse_request();
        source.encode(request.get().init_source())?;
        let reply = self.wait(request.send().promise)?;
        let reply = reply.get()?;
        let frames = reply.get_frames()?.iter().map(frames::decode);
        Reply::new(frames.collect::<Result<_>>()?, reply.get_warnings())
    }

    /// The file of `frames` in a format, with `precision` decimals or else without loss.
    pub fn write(
        &self,
        frames: &[Frame],
        format: &str,
        precision: Option<u8>,
    ) -> Result<Reply<Vec<u8>>> {
        let mut request = self.service.write_request();
        request.get().set_format(format);
        request.get().set_precision(precision.map_or(-1, i32::from));
        let mut out = request.get().init_frames(frames.len() as u32);
        for (index, frame) in (0..).zip(frames) {
            frames::encode(frame, out.reborrow().get(index))?;
        }
        let reply = self.wait(request.send().promise)?;
        let reply = reply.get()?;
        Reply::new(reply.get_data()?.to_vec(), reply.get_warnings())
    }

    /// The clusters of each frame and connectivity. `rule` is clustering settings as JSON.
    pub fn find_clusters(&self, source: &Source<'_>, rule: &str) -> Result<Reply<Vec<Clusters>>> {
        let mut request = self.service.find_clusters_request();
        request.get().set_rule(rule);
        source.encode(request.get().init_source())?;
        let reply = self.wait(request.send().promise)?;
        let reply = reply.get()?;
        let clusters = reply.get_clusters()?.iter().map(Clusters::decode);
        Reply::new(clusters.collect::<Result<_>>()?, reply.get_warnings())
    }

    /// The tables of a plan, which is JSON, each with its name: those `wanted`, or else all.
    pub fn analyze(
        &self,
        source: &Source<'_>,
        plan: &str,
        wanted: &[&str],
    ) -> Result<Reply<Vec<(String, Table)>>> {
        let mut request = self.service.analyze_request();
        request.get().set_plan(plan);
        request.get().set_tables(wanted)?;
        source.encode(request.get().init_source())?;
        let reply = self.wait(request.send().promise)?;
        let reply = reply.get()?;
        Reply::new(tables::decode(reply.get_tables())?, reply.get_warnings())
    }

    /// What the server's plans may hold: the tables `analyses`, `options`, `outputs` and `rules`.
    pub fn catalog(&self) -> Result<Vec<(String, Table)>> {
        let reply = self.wait(self.service.catalog_request().send().promise)?;
        tables::decode(reply.get()?.get_tables())
    }
}
