//! Sorting atoms into bins, on all threads.
//!
//! The sort has two levels, so that each stays in cache: every chunk of atoms is first grouped by
//! *bucket*, a range of slots, and then every bucket is sorted by slot.

use super::binning::{BATCH, Places};
use super::grid::Search;
use super::sites::{IMAGE, Image};
use crate::{Error, Result, cpu, memory, parallel};

/// How many cells outside the cell an atom may lie. Two such shifts still add up within 32 bits.
const MAX_CELLS_AWAY: f64 = 1e9;

/// Sites in the order of their slots.
pub(super) struct Sorted {
    pub ids: Vec<u32>,
    pub slots: Vec<u32>,
    /// The first site of each slot, and the end of the last. Only for a grid.
    pub starts: Vec<u32>,
    pub images: Vec<Image>,
    /// Whether any atom lies outside the cell.
    pub wraps: bool,
}

/// Sorts the atoms that `select` accepts. A `grid` also has their images near the cell.
pub(super) fn sort(
    search: &Search<'_>,
    select: impl Fn(usize) -> bool + Sync,
    grid: bool,
) -> Result<Sorted> {
    let (atoms, slot_count) = (search.positions.len(), search.binning.slots);
    let (bits, chunk_len) = (slot_count.ilog2().saturating_sub(7).max(12), (atoms / 128).max(8192));
    let chunks = parallel::map(parallel::ranges(atoms, chunk_len), |range| {
        parallel::checkpoint();
        let _claim = memory::claim(16 * range.len());
        let mut atoms: Vec<u32> = (range.start as u32..range.end as u32).collect();
        memory::keep(&mut atoms, |atom| select(atom as usize));
        chunk(search, &atoms, grid, bits)
    });
    Ok(merge(chunks.into_iter().collect::<Result<_>>()?, chunk_len, slot_count, bits, grid))
}

fn chunk(search: &Search<'_>, atoms: &[u32], with_images: bool, bits: u32) -> Result<Chunk> {
    cpu::fastest(
        #[inline(always)]
        |_| Chunk::new(search, atoms, with_images, bits),
    )
}

/// The sites that come from a range of atoms.
struct Chunk {
    /// Slot and id of each site, grouped by bucket. In each, the atoms come before the images.
    entries: Vec<[u32; 2]>,
    /// Where each bucket starts in `entries`, and where the last ends.
    buckets: Vec<u32>,
    /// Until the sort is done, `original` is a slot.
    images: Vec<Image>,
    wraps: bool,
}

impl Chunk {
    #[inline(always)]
    fn new(search: &Search<'_>, atoms: &[u32], with_images: bool, bits: u32) -> Result<Self> {
        let Search { positions, space, binning, .. } = search;
        let mut unsorted = Vec::with_capacity(atoms.len() + atoms.len() / 4);
        let (mut images, mut image_slots, mut wraps) = (Vec::new(), Vec::new(), false);
        let mut places = Places::default();
        for atoms in atoms.chunks(BATCH) {
            binning.place(atoms.iter().map(|&atom| positions[atom as usize]), space, &mut places);
            let Places { cells, bins, slots, faces } = &places;
            unsorted.extend(slots.iter().zip(atoms).map(|(&slot, &atom)| [slot, atom]));
            if cells.as_flattened().iter().fold(false, |any, &cells| any | (cells != 0.0)) {
                wraps = true;
                check_near(search, atoms, cells)?;
            }
            for index in (0..atoms.len()).filter(|&index| with_images && faces[index] != 0) {
                binning.images([bins[0][index], bins[1][index], bins[2][index]], |cells, slot| {
                    let shift = space.unreduce(cells).map(|cells| cells as i32);
                    memory::push(
                        &mut images,
                        Image { atom: atoms[index], original: slots[index], shift },
                    );
                    memory::push(&mut image_slots, slot);
                });
            }
            if images.len() > 1 << 20 {
                parallel::checkpoint();
            }
        }
        memory::reserve(&mut unsorted, image_slots.len());
        unsorted.extend(image_slots.into_iter().zip(IMAGE..).map(|(slot, id)| [slot, id]));

        let mut buckets = vec![0; binning.slots.div_ceil(1 << bits) + 1];
        if let [_, end] = &mut buckets[..] {
            *end = unsorted.len() as u32;
            return Ok(Self { entries: unsorted, buckets, images, wraps });
        }
        // A counting sort. The cursor of bucket k lies at k + 1, and moves from the bucket's start to
        // its end, which is the start of the next. So afterwards `buckets` has all the starts.
        let cursors = &mut buckets[1..];
        unsorted.iter().for_each(|[slot, _]| cursors[(slot >> bits) as usize] += 1);
        memory::counts_to_starts(cursors, 0);
        let mut entries = memory::zeroed::<[u32; 2]>(unsorted.len());
        for entry in unsorted {
            let cursor = &mut cursors[(entry[0] >> bits) as usize];
            entries[*cursor as usize] = entry;
            *cursor += 1;
        }
        Ok(Self { entries, buckets, images, wraps })
    }

    fn bucket(&self, bucket: usize) -> &[[u32; 2]] {
        &self.entries[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize]
    }
}

/// Fails for an atom whose shifts could overflow.
#[inline(always)]
fn check_near(search: &Search<'_>, atoms: &[u32], [xs, ys, zs]: &[[f64; BATCH]; 3]) -> Result<()> {
    let near = |index: usize| {
        let [x, y, z] = search.space.unreduce([xs[index], ys[index], zs[index]]);
        (x.abs() <= MAX_CELLS_AWAY) & (y.abs() <= MAX_CELLS_AWAY) & (z.abs() <= MAX_CELLS_AWAY)
    };
    // The first pass never stops early, and so uses vector instructions.
    if !(0..BATCH).fold(true, |all, index| all & near(index))
        && let Some((atom, _)) = atoms.iter().zip(0..).find(|&(_, index)| !near(index))
    {
        return Err(Error::settings(format!(
            "atom {atom} at {:?} lies more than {MAX_CELLS_AWAY:e} cells outside the cell",
            search.positions[*atom as usize]
        )));
    }
    Ok(())
}

/// Sorts each bucket of all chunks by slot.
fn merge(
    mut chunks: Vec<Chunk>,
    chunk_len: usize,
    slot_count: usize,
    bits: u32,
    grid: bool,
) -> Sorted {
    let mut images = memory::with_capacity(chunks.iter().map(|chunk| chunk.images.len()).sum());
    let mut first_images = Vec::new();
    for chunk in &mut chunks {
        first_images.push(images.len() as u32);
        images.append(&mut std::mem::take(&mut chunk.images));
    }
    let sizes: Vec<usize> = (0..slot_count.div_ceil(1 << bits))
        .map(|bucket| chunks.iter().map(|chunk| chunk.bucket(bucket).len()).sum())
        .collect();
    let len: usize = sizes.iter().sum();
    let (mut ids, mut slots) = (memory::zeroed::<u32>(len), memory::zeroed::<u32>(len));
    let mut starts = memory::zeroed::<u32>(if grid { slot_count + 1 } else { 1 });
    let own_starts =
        starts[1..].chunks_mut(1 << bits).map(Some).chain(std::iter::repeat_with(|| None));
    let firsts =
        sizes.iter().scan(0, |end, &size| Some(std::mem::replace(end, *end + size as u32)));
    let parts = parallel::split(&mut ids, sizes.iter().copied())
        .zip(parallel::split(&mut slots, sizes.iter().copied()))
        .zip(own_starts.zip(firsts));
    parallel::map(parts.enumerate(), |(bucket, ((ids, slots), (starts, first)))| {
        parallel::checkpoint();
        let mut scratch = memory::zeroed(if grid { 0 } else { slot_count.min(1 << bits) });
        let cursors = starts.unwrap_or(&mut scratch);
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

    // In a slot, the atoms ascend, and the images of a chunk follow its last atom.
    let rank = |id: u32| match id & IMAGE {
        0 => id as usize,
        _ => (images[(id ^ IMAGE) as usize].atom as usize + 1).next_multiple_of(chunk_len) - 1,
    };
    let images = parallel::tabulate(images.len(), |index| {
        let image = images[index];
        let [start, end] = [0, 1].map(|k| starts[image.original as usize + k] as usize);
        let site = start + ids[start..end].partition_point(|&id| rank(id) < image.atom as usize);
        Image { original: site as u32, ..image }
    });
    Sorted { ids, slots, starts, images, wraps: chunks.iter().any(|chunk| chunk.wraps) }
}
