//! `cargo bench -p percolith-kernels`: each kernel alone, on one thread.

use std::f64::consts::PI;
use std::sync::Arc;

use criterion::{BatchSize, Criterion, Throughput};
use percolith_core::cluster::{Clusters, Link, Links, Nodes, UnionFind};
use percolith_core::io::{OpenOptions, Trajectory, WriteOptions, write_bytes};
use percolith_core::model::{Cell, Frame, Periodicity};
use percolith_core::neighbors::{Cutoffs, NeighborList, Search};
use percolith_core::{Result, parallel};

const ATOMS: usize = 100_000;

/// The neighbours that a random point has at the percolation threshold.
const THRESHOLD: f64 = 2.735;

/// Random points that have so many neighbours within 1 Å, in a cell that leans by `shear`.
fn points(neighbors: f64, shear: f64) -> Result<Frame> {
    let edge = (ATOMS as f64 * 4.0 / 3.0 * PI / neighbors).cbrt();
    let lean = shear * edge;
    let cell = Cell::new([[edge, 0.0, 0.0], [lean, edge, 0.0], [-lean, lean, edge]]);
    let mut random = fastrand::Rng::with_seed(0);
    let positions = (0..ATOMS).map(|_| cell.cartesian([(); 3].map(|()| random.f64()))).collect();
    let symbols = (0..ATOMS).map(|_| ["Si", "O", "O"][random.usize(..3)]).collect();
    Frame::new(symbols, positions, Some(cell))
}

fn parsers(criterion: &mut Criterion) -> Result<()> {
    let frame = points(THRESHOLD, 0.0)?;
    let mut group = criterion.benchmark_group("parse");
    let formats = ["xyz", "lammps-dump", "con", "gro", "pdb", "amber-netcdf"];
    let cases = formats.map(|format| (format, Some(5))).into_iter().chain([("xyz", None)]);
    for (name, precision) in cases {
        let format = Some(name.to_owned());
        let options = WriteOptions { format: format.clone(), precision, ..WriteOptions::default() };
        let (bytes, _) = write_bytes([&frame], &options)?;
        group.throughput(Throughput::Bytes(bytes.len() as u64));
        let file = Trajectory::from_bytes(bytes, &OpenOptions { format, ..Default::default() })?;
        assert_eq!(file.read(0)?.len(), ATOMS);
        let title = format!("{name}{}", precision.map_or(" with all digits", |_| ""));
        group.bench_function(title, |bencher| bencher.iter(|| file.read(0)));
    }
    Ok(())
}

fn neighbors(criterion: &mut Criterion) -> Result<()> {
    let mut group = criterion.benchmark_group("neighbors");
    group.throughput(Throughput::Elements(ATOMS as u64));
    for (name, neighbors, shear) in
        [("sparse", THRESHOLD, 0.0), ("dense", 40.0, 0.0), ("triclinic", THRESHOLD, 0.4)]
    {
        let frame = points(neighbors, shear)?;
        let space = Periodicity::of(&frame)?;
        let search = Search::new(&frame.positions, &space, 1.0, ATOMS)?;
        let grid = search.grid(|_| true)?;
        group.bench_function(format!("sort, {name}"), |b| b.iter(|| search.grid(|_| true)));
        group.bench_function(format!("pairs, {name}"), |b| {
            b.iter(|| grid.pairs().map_blocks(|_, pairs| pairs.len()));
        });
        group.bench_function(format!("list, {name}"), |b| {
            b.iter(|| NeighborList::of(&frame, &Cutoffs::Uniform(1.0)));
        });
    }
    Ok(())
}

fn union_find(criterion: &mut Criterion) -> Result<()> {
    let frame = points(THRESHOLD, 0.0)?;
    let space = Periodicity::of(&frame)?;
    let search = Search::new(&frame.positions, &space, 1.0, ATOMS)?;
    let grid = search.grid(|_| true)?;
    let links = Links::concat(grid.pairs().map_blocks(Links::from_pairs));
    let nodes = Arc::new(Nodes { sites: grid.sites, space: space.clone(), frame_len: ATOMS });

    let mut group = criterion.benchmark_group("union-find");
    group.throughput(Throughput::Elements(ATOMS as u64));
    group.bench_function("with shifts", |bencher| {
        bencher.iter(|| {
            let mut sets = UnionFind::new(nodes.sites.len());
            for Link { a, b, shift } in links.iter() {
                sets.join(a, b, shift);
            }
            sets
        });
    });
    group.bench_function("to sorted clusters", |bencher| {
        let cluster = |links| Clusters::new(Arc::clone(&nodes), links, 1, |_| true);
        bencher.iter_batched(|| links.clone(), cluster, BatchSize::LargeInput);
    });
    Ok(())
}

fn main() -> Result<()> {
    parallel::with_threads(Some(1), || {
        let mut criterion = Criterion::default().configure_from_args();
        parsers(&mut criterion)?;
        neighbors(&mut criterion)?;
        union_find(&mut criterion)?;
        criterion.final_summary();
        Ok(())
    })
}
