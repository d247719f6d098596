//! Finding the matches.
//!
//! The atoms that any row may use are first copied in spatial order, so that the rest stays in
//! cache however the file numbers them. One neighbour search per row then lists the [`Steps`] that
//! the row allows, and a depth-first walk from each atom of the first row tests the angles.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::steps::{Image, Steps};
use super::zmatrix::in_row;
use super::{Matches, Row, ZMatrix};
use crate::model::vector::{add, norm, sub};
use crate::model::{Frame, Periodicity, Vec3};
use crate::neighbors::{Search, Tolerance};
use crate::parallel::{self, take};
use crate::{Error, Result, memory, select};

/// All matches together may list this many atoms for each atom of the frame, or [`ALWAYS_ALLOWED`].
const ALLOWED_PER_ATOM: usize = 100;
const ALWAYS_ALLOWED: usize = 1 << 25;

/// Where a search looks.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    /// The periodic images.
    pub space: &'a Periodicity,
    /// One flag for each atom of the frame; the others are ignored.
    pub selection: Option<&'a [bool]>,
    /// Another thread may set this to end the search with an error.
    pub stop: Option<&'a AtomicBool>,
}

impl<'a> Scope<'a> {
    /// All atoms, to the end.
    pub fn all(space: &'a Periodicity) -> Self {
        Self { space, selection: None, stop: None }
    }
}

/// What the walks share. Atoms are numbered by their place in `atoms`.
struct Plan<'a> {
    rows: &'a [Row],
    scope: Scope<'a>,
    /// The frame's index of each atom.
    atoms: Vec<u32>,
    positions: Vec<Vec3>,
    tolerance: Tolerance,
    /// Empty unless a row asks about molecules.
    molecules: Vec<u32>,
    /// For each row after the first.
    steps: Vec<Steps>,
    /// The number of matches so far, and the most that there may be.
    count: AtomicUsize,
    limit: usize,
}

/// The matches of some first atoms: those of each are together and sorted.
#[derive(Default)]
struct Block {
    images: Vec<Image>,
    values: Vec<f64>,
    /// Each first atom that has matches, and the end of them.
    ends: Vec<[u32; 2]>,
}

pub(super) fn run(
    pattern: &ZMatrix,
    frame: &Frame,
    candidates: &[Vec<bool>],
    scope: Scope<'_>,
) -> Result<Matches> {
    let rows = pattern.rows();
    if candidates.iter().any(|flags| !flags.contains(&true)) {
        return Ok(Matches::zeroed(pattern, 0));
    }
    let _held = (memory::Hold::new(), memory::claim_atoms(frame.len()));
    let atoms = spatial_order(rows, frame, candidates, scope.space)?;
    let positions = take(&frame.positions, &atoms);
    let candidates: Vec<Vec<bool>> = candidates.iter().map(|flags| take(flags, &atoms)).collect();
    let mut steps = Vec::new();
    for (place, row) in rows.iter().enumerate() {
        if let Some(distance) = row.distance {
            let ends = [&candidates[distance.0][..], &candidates[place]];
            steps.push(Steps::new(&positions, scope.space, ends, distance).map_err(in_row(place))?);
        }
    }
    let molecules = match rows
        .iter()
        .all(|row| row.same_molecule.is_empty() && row.other_molecule.is_empty())
    {
        true => vec![],
        false => take(&select::molecules(frame)?, &atoms),
    };
    let limit = (ALLOWED_PER_ATOM * frame.len()).clamp(ALWAYS_ALLOWED, 1 << 31) / rows.len();
    let tolerance = Tolerance::of(&positions, scope.space);
    let plan =
        Plan { rows, scope, atoms, positions, tolerance, molecules, steps, count: 0.into(), limit };
    let blocks = parallel::map(parallel::ranges(plan.atoms.len(), 4096), |range| {
        Walk::new(&plan).through(range, &candidates[0])
    });
    plan.check()?;
    drop(plan);
    Ok(in_order(pattern, &blocks, frame.len()))
}

/// The atoms that any row may use, bin by bin.
fn spatial_order(
    rows: &[Row],
    frame: &Frame,
    candidates: &[Vec<bool>],
    space: &Periodicity,
) -> Result<Vec<u32>> {
    let mut used = candidates[0].clone();
    for flags in &candidates[1..] {
        used.iter_mut().zip(flags).for_each(|(used, flag)| *used |= flag);
    }
    let reach = rows.iter().filter_map(|row| Some(row.distance?.2)).reduce(f64::max);
    let count = used.iter().filter(|&&flag| flag).count();
    let search = Search::new(&frame.positions, space, reach.unwrap_or(1.0), count)?;
    Ok(search.centers(|atom| used[atom])?.into_atoms())
}

/// Gathers the blocks' matches in the order of their first atoms.
fn in_order(pattern: &ZMatrix, blocks: &[Block], atom_count: usize) -> Matches {
    let mut spans = parallel::tabulate(atom_count, |_| [0; 3]);
    for (block, index) in blocks.iter().zip(0..) {
        let mut start = 0;
        for &[atom, end] in &block.ends {
            spans[atom as usize] = [index, std::mem::replace(&mut start, end), end];
        }
    }
    let parts: Vec<&[[u32; 3]]> = spans.chunks(1 << 14).collect();
    let count =
        |spans: &&[[u32; 3]]| spans.iter().map(|[_, start, end]| (end - start) as usize).sum();
    let counts: Vec<usize> = parts.iter().map(count).collect();
    let mut matches = Matches::zeroed(pattern, counts.iter().sum());
    let (rows, measures) = (matches.rows, matches.value_names.len());
    let times = |width: usize| counts.iter().map(move |count| count * width);
    let outputs = parallel::split(&mut matches.atoms, times(rows))
        .zip(parallel::split(&mut matches.shifts, times(rows)))
        .zip(parallel::split(&mut matches.values, times(measures)));
    parallel::map(parts.into_iter().zip(outputs), |(spans, ((atoms, shifts), values))| {
        let (mut places, mut values) = (atoms.iter_mut().zip(shifts), values.iter_mut());
        for span in spans.iter().filter(|[_, start, end]| start < end) {
            let [block, start, end] = span.map(|index| index as usize);
            let block = &blocks[block];
            for (image, place) in block.images[start * rows..end * rows].iter().zip(&mut places) {
                (*place.0, *place.1) = (image.atom, image.shift);
            }
            let measured = &block.values[start * measures..end * measures];
            measured.iter().zip(&mut values).for_each(|(value, place)| *place = *value);
        }
    });
    matches
}

impl Plan<'_> {
    fn stopped(&self) -> bool {
        self.scope.stop.is_some_and(|stop| stop.load(Relaxed))
    }

    fn check(&self) -> Result<()> {
        if self.stopped() {
            return Err(Error::settings("the search was stopped"));
        }
        if self.count.load(Relaxed) > self.limit {
            return Err(Error::settings(format!(
                "the pattern has more than {} matches, the limit for this frame: narrow its ranges",
                self.limit
            )));
        }
        Ok(())
    }
}

/// A match in the making.
struct Walk<'a> {
    plan: &'a Plan<'a>,
    /// The atoms so far, and where they are as seen from the first.
    path: Vec<(Image, Vec3)>,
    values: Vec<f64>,
    /// The matches of the current first atom, with the frame's indices.
    found: Block,
    /// The steps taken and the matches found since the plan was last told.
    tries: usize,
    unreported: usize,
}

impl<'a> Walk<'a> {
    fn new(plan: &'a Plan<'a>) -> Self {
        Self {
            plan,
            path: vec![],
            values: vec![],
            found: Block::default(),
            tries: 0,
            unreported: 0,
        }
    }

    fn through(mut self, atoms: Range<usize>, is_first: &[bool]) -> Block {
        let rows = self.plan.rows.len();
        let (mut block, mut order) = (Block::default(), Vec::new());
        for atom in atoms.filter(|&atom| is_first[atom]) {
            self.path.clear();
            self.path.push((Image { atom: atom as u32, shift: [0; 3] }, [0.0; 3]));
            if self.extend().is_none() {
                break;
            }
            let Block { images, values, .. } = &mut self.found;
            let count = images.len() / rows;
            let Some(measures) = values.len().checked_div(count) else { continue };
            let of = |index: usize| &images[index * rows..][..rows];
            let atoms = |index| of(index).iter().map(|image| image.atom);
            order.clear();
            order.extend(0..count);
            order.sort_unstable_by(|&left, &right| {
                atoms(left).cmp(atoms(right)).then_with(|| of(left).cmp(of(right)))
            });
            memory::reserve(&mut block.images, images.len());
            memory::reserve(&mut block.values, values.len());
            for &index in &order {
                block.images.extend_from_slice(of(index));
                block.values.extend_from_slice(&values[index * measures..][..measures]);
            }
            block.ends.push([self.plan.atoms[atom], (block.images.len() / rows) as u32]);
            images.clear();
            values.clear();
        }
        self.report();
        block.images.shrink_to_fit();
        block.values.shrink_to_fit();
        block
    }

    /// Tells the plan of new matches. `None` means that the search is off.
    fn report(&mut self) -> Option<()> {
        parallel::checkpoint();
        self.tries = 0;
        self.plan.count.fetch_add(std::mem::take(&mut self.unreported), Relaxed);
        self.plan.check().ok()
    }

    /// Finds every way to complete the path.
    fn extend(&mut self) -> Option<()> {
        let (plan, place) = (self.plan, self.path.len());
        let Some(row @ Row { distance: Some(distance), .. }) = plan.rows.get(place) else {
            let in_frame = |&(Image { atom, shift }, _): &(Image, Vec3)| Image {
                atom: plan.atoms[atom as usize],
                shift,
            };
            memory::reserve(&mut self.found.images, self.path.len());
            memory::reserve(&mut self.found.values, self.values.len());
            self.found.images.extend(self.path.iter().map(in_frame));
            self.found.values.extend_from_slice(&self.values);
            self.unreported += 1;
            return Some(());
        };
        let (anchor, anchor_at) = self.path[distance.0];
        let measured = self.values.len();
        for step in plan.steps[place - 1].from(anchor.atom) {
            self.tries += 1;
            if self.tries > 1 << 14 {
                self.report()?;
            }
            let image = Image { atom: step.atom, shift: add(anchor.shift, step.shift) };
            if self.path.iter().any(|(used, _)| *used == image) || !self.molecule_fits(row, image) {
                continue;
            }
            let ends = [step.atom, anchor.atom].map(|atom| plan.positions[atom as usize]);
            let bond = add(sub(ends[0], ends[1]), plan.scope.space.translation(step.shift));
            if self.measure(row, bond, anchor_at).is_some() {
                self.path.push((image, add(anchor_at, bond)));
                if self.meet_conditions(row).is_some() {
                    self.extend()?;
                }
                self.path.pop();
            }
            self.values.truncate(measured);
        }
        Some(())
    }

    fn molecule_fits(&self, row: &Row, image: Image) -> bool {
        let molecule = |image: Image| self.plan.molecules[image.atom as usize];
        let same = |&earlier: &usize| molecule(self.path[earlier].0) == molecule(image);
        row.same_molecule.iter().all(same) && !row.other_molecule.iter().any(same)
    }

    /// Adds the row's values for an atom at `bond` from its anchor. `None` if one is out of range,
    /// or undefined because atoms coincide or lie in a line.
    fn measure(&mut self, row: &Row, bond: Vec3, anchor_at: Vec3) -> Option<()> {
        self.values.push(norm(bond));
        let Some(bounds) = row.angle else { return Some(()) };
        let axis = sub(self.path[bounds.0].1, anchor_at);
        self.values.push(bounds.angle(bond, axis)?);
        let Some(torsion) = row.dihedral else { return Some(()) };
        let last = sub(self.path[torsion.0].1, self.path[bounds.0].1);
        self.values.push(torsion.dihedral(sub([0.0; 3], bond), axis, last)?);
        Some(())
    }

    /// Adds the values of the conditions of the path's last row. `None` if one does not hold.
    fn meet_conditions(&mut self, row: &Row) -> Option<()> {
        for condition in &row.conditions {
            self.values.push(condition.measure(|row| self.path[row].1, self.plan.tolerance)?);
        }
        Some(())
    }
}
