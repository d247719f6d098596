//! Sorting atoms into bins, on all threads.
//!
//! The sort has two levels, so that each stays in cache: every chunk of atoms is first grouped by
//! *bucket*, a range of slots, and then every bucket is sorted by slot.

use std::ops::Range;

use super::binning::Binning;
use super::cutoffs::{TOLERANCE, check_distance};
use super::query::{MAX_PAIRS, Query, too_many_pairs};
use super::sites::{IMAGE, Image, PADDING, Sites};
use crate::model::vector::add;
use crate::model::{Periodicity, Vec3};
use crate::{Error, Result, cpu, memory, parallel};

/// How many cells outside the cell an atom may lie. Two such shifts still add up within 32 bits.
const MAX_CELLS_AWAY: f64 = 1e9;

/// The most images that a grid may hold.
const MAX_IMAGE_SITES: f64 = (1 << 28) as f64;

/// Positions, their space and a cutoff: what the grids of one search have in common.
#[derive(Debug)]
pub struct Search<'a> {
    positions: &'a [Vec3],
    space: &'a Periodicity,
    cutoff: f64,
    pub(super) binning: Binning,
}

/// Sites, sorted by slot.
#[derive(Debug)]
pub struct Grid<'a> {
    pub(super) search: &'a Search<'a>,
    /// The sites.
    pub sites: Sites,
    /// The slot of each site.
    pub(super) slots: Vec<u32>,
    /// The first site of each slot, and the end of the last.
    pub(super) starts: Vec<u32>,
}

/// The sites that come from a range of atoms.
struct Chunk {
    /// Slot and id of each site, grouped by bucket.
    entries: Vec<[u32; 2]>,
    /// Where each bucket starts in `entries`, and where the last ends.
    buckets: Vec<u32>,
    /// Until the sort is done, `original` is a slot.
    images: Vec<Image>,
    /// Whether any atom lies outside the cell.
    wraps: bool,
}

impl Chunk {
    fn bucket(&self, bucket: usize) -> &[[u32; 2]] {
        &self.entries[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize]
    }
}

impl<'a> Search<'a> {
    /// Prepares to find the pairs within `cutoff`, with bins that suit a grid of about `atoms` atoms.
    pub fn new(
        positions: &'a [Vec3],
        space: &'a Periodicity,
        cutoff: f64,
        atoms: usize,
    ) -> Result<Self> {
        check_distance("cutoff", cutoff)?;
        let binning = Binning::new(positions, space, cutoff + TOLERANCE, atoms)?;
        let search = Self { positions, space, cutoff, binning };
        search.check_images(atoms as f64)?;
        Ok(search)
    }

    /// A cutoff of many cells would fill the memory with images before a single pair is counted.
    fn check_images(&self, atoms: f64) -> Result<()> {
        let (pbc, heights) = (self.space.pbc(), self.space.heights());
        let copies: f64 =
            (0..3).filter(|&k| pbc[k]).map(|k| 1.0 + 2.0 * self.cutoff / heights[k]).product();
        if copies <= 27.0 {
            return Ok(());
        }
        let sphere = 4.0 / 3.0 * std::f64::consts::PI * self.cutoff.powi(3);
        let pairs = atoms * atoms * sphere / self.space.volume() / 2.0;
        if pbc == [true; 3] && pairs > MAX_PAIRS as f64 {
            return Err(too_many_pairs(self.cutoff));
        }
        if atoms * copies > MAX_IMAGE_SITES {
            return Err(Error::settings(format!(
                "a cutoff of {} Å reaches {:.1e} images of atoms, and the limit is 2^28: \
                 are cutoff and lattice both in Å?",
                self.cutoff,
                atoms * copies
            )));
        }
        Ok(())
    }

    /// The cutoff in Å.
    pub fn cutoff(&self) -> f64 {
        self.cutoff
    }

    /// The atoms that `select` accepts, and their images near the cell: a grid to search *in*.
    pub fn grid(&self, select: impl Fn(usize) -> bool + Sync) -> Result<Grid<'_>> {
        self.sort(select, true)
    }

    /// The atoms that `select` accepts, without images: a grid to search *from*.
    pub fn centers(&self, select: impl Fn(usize) -> bool + Sync) -> Result<Grid<'_>> {
        self.sort(select, false)
    }

    fn sort(&self, select: impl Fn(usize) -> bool + Sync, with_images: bool) -> Result<Grid<'_>> {
        let atoms = self.positions.len();
        let slot_count = self.binning.slots;
        let bits = slot_count.ilog2().saturating_sub(7).max(12);
        let chunks = parallel::map(parallel::ranges(atoms, (atoms / 128).max(8192)), |range| {
            cpu::fastest(
                #[inline(always)]
                |_| self.chunk(range, &select, with_images, bits),
            )
        });
        let mut chunks = chunks.into_iter().collect::<Result<Vec<_>>>()?;
        let mut images = Vec::new();
        let mut first_images = Vec::new();
        for chunk in &mut chunks {
            first_images.push(images.len() as u32);
            images.append(&mut chunk.images);
        }
        let wraps = chunks.iter().any(|chunk| chunk.wraps);

        let sizes: Vec<usize> = (0..slot_count.div_ceil(1 << bits))
            .map(|bucket| chunks.iter().map(|chunk| chunk.bucket(bucket).len()).sum())
            .collect();
        let len: usize = sizes.iter().sum();
        let (mut ids, mut slots) = (memory::zeroed::<u32>(len), memory::zeroed::<u32>(len));
        let mut starts = memory::zeroed::<u32>(slot_count + 1);
        let firsts =
            sizes.iter().scan(0, |end, &size| Some(std::mem::replace(end, *end + size as u32)));
        let parts = parallel::split(&mut ids, sizes.iter().copied())
            .zip(parallel::split(&mut slots, sizes.iter().copied()))
            .zip(starts[1..].chunks_mut(1 << bits).zip(firsts));
        parallel::map(parts.enumerate(), |(bucket, ((ids, slots), (cursors, first)))| {
            let local = |slot: u32| slot as usize - (bucket << bits);
            for chunk in &chunks {
                chunk.bucket(bucket).iter().for_each(|&[slot, _]| cursors[local(slot)] += 1);
            }
            memory::counts_to_starts(cursors, first);
            // Each cursor ends at the end of its slot, which is the start of the next.
            for (chunk, first_image) in chunks.iter().zip(&first_images) {
                for &[slot, id] in chunk.bucket(bucket) {
                    let cursor = &mut cursors[local(slot)];
                    let place = (*cursor - first) as usize;
                    *cursor += 1;
                    ids[place] = if id & IMAGE == 0 { id } else { id + first_image };
                    slots[place] = slot;
                }
            }
        });
        drop(chunks);

        // A slot's sites are in the order of their atoms, and an atom comes before its images.
        let atom = |id: u32| if id & IMAGE == 0 { id } else { images[(id ^ IMAGE) as usize].atom };
        let images = parallel::tabulate(images.len(), |index| {
            let image = images[index];
            let [start, end] = [0, 1].map(|k| starts[image.original as usize + k] as usize);
            let site = start + ids[start..end].partition_point(|&id| atom(id) < image.atom);
            Image { original: site as u32, ..image }
        });
        let coordinates = self.gather(&ids, &images, wraps);
        let sites = Sites { coordinates, ids, images, wrapped: wraps };
        Ok(Grid { search: self, sites, slots, starts })
    }

    #[inline(always)]
    fn chunk(
        &self,
        atoms: Range<usize>,
        select: &impl Fn(usize) -> bool,
        with_images: bool,
        bits: u32,
    ) -> Result<Chunk> {
        let mut unsorted = Vec::with_capacity(atoms.len());
        let mut images = Vec::new();
        let mut wraps = false;
        for atom in atoms.filter(|&atom| select(atom)) {
            let place = self.binning.place(self.space.coordinates(self.positions[atom]));
            if place.cells != [0.0; 3] {
                wraps = true;
                if !self
                    .space
                    .unreduce(place.cells)
                    .iter()
                    .all(|cells| cells.abs() <= MAX_CELLS_AWAY)
                {
                    return Err(Error::settings(format!(
                        "atom {atom} at {:?} lies more than {MAX_CELLS_AWAY:e} cells outside the cell",
                        self.positions[atom]
                    )));
                }
            }
            let (atom, original) = (atom as u32, self.binning.slot(place.bin));
            unsorted.push([original, atom]);
            if with_images {
                self.binning.images(place.bin, |cells, slot| {
                    unsorted.push([slot, IMAGE | images.len() as u32]);
                    let shift = self.space.unreduce(cells).map(|cells| cells as i32);
                    images.push(Image { atom, original, shift });
                });
            }
        }
        let mut buckets = vec![0; self.binning.slots.div_ceil(1 << bits) + 1];
        if let [_, end] = &mut buckets[..] {
            *end = unsorted.len() as u32;
            return Ok(Chunk { entries: unsorted, buckets, images, wraps });
        }
        let cursors = &mut buckets[1..];
        unsorted.iter().for_each(|[slot, _]| cursors[(slot >> bits) as usize] += 1);
        memory::counts_to_starts(cursors, 0);
        let mut entries = vec![[0; 2]; unsorted.len()];
        for entry in unsorted {
            let cursor = &mut cursors[(entry[0] >> bits) as usize];
            entries[*cursor as usize] = entry;
            *cursor += 1;
        }
        Ok(Chunk { entries, buckets, images, wraps })
    }

    /// The coordinates of the sites `ids`.
    fn gather(&self, ids: &[u32], images: &[Image], wraps: bool) -> [Vec<f64>; 3] {
        const CHUNK: usize = 1 << 13;
        let mut coordinates = std::array::from_fn(|_| memory::zeroed(ids.len() + PADDING));
        let [xs, ys, zs] = coordinates.each_mut().map(|column| column.chunks_mut(CHUNK));
        parallel::map(ids.chunks(CHUNK).zip(xs.zip(ys).zip(zs)), |(ids, ((xs, ys), zs))| {
            // A loop that does nothing but load keeps many cache misses in flight.
            let last = self.positions.len() - 1;
            for (site, &id) in ids.iter().enumerate() {
                [xs[site], ys[site], zs[site]] = self.positions[last.min(id as usize)];
            }
            let wrap = |position| if wraps { self.space.wrap_reduced(position) } else { position };
            for (site, &id) in ids.iter().enumerate() {
                if id & IMAGE != 0 {
                    let image = &images[(id ^ IMAGE) as usize];
                    let original = wrap(self.positions[image.atom as usize]);
                    [xs[site], ys[site], zs[site]] =
                        add(original, self.space.translation(image.shift));
                } else if wraps {
                    [xs[site], ys[site], zs[site]] = wrap([xs[site], ys[site], zs[site]]);
                }
            }
        });
        coordinates
    }
}

impl Grid<'_> {
    /// Every pair of this grid's sites within the cutoff, once. The first site is never an image.
    pub fn pairs(&self) -> Query<'_> {
        Query::new(self, self, true)
    }

    /// For each atom of `centers`, every site of this grid within the cutoff. An atom that is in
    /// both finds itself. The pairs of one centre follow each other and stay in one block.
    ///
    /// # Panics
    /// If the grids come from different searches.
    pub fn around<'a>(&'a self, centers: &'a Grid<'a>) -> Query<'a> {
        assert!(std::ptr::eq(self.search, centers.search), "grids of different searches");
        Query::new(centers, self, false)
    }
}
