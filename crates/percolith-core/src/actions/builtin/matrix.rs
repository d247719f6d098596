//! `matrix dist`: the mean distance of each pair of atoms.

use std::ops::Range;

use super::Unit;
use super::prelude::*;
use crate::actions::args::Stride;
use crate::parallel;

const MAX_VALUES: usize = 1 << 28;

/// The atoms along one side of the matrix, and the rows that they are averaged into.
#[derive(Default)]
struct Side {
    atoms: Vec<u32>,
    weights: Vec<f64>,
    rows: Vec<(f64, Range<usize>)>,
}

struct Matrix {
    masks: [Mask; 2],
    unit: Unit,
    mass: bool,
    imaged: bool,
    stride: Stride,
    /// The columns, then the rows.
    sides: [Side; 2],
    sums: Vec<f64>,
    frames: f64,
    by_atom: SetId,
    averaged: Option<SetId>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, stride, name) = (Out::parse(args, "out")?, Stride::parse(args)?, args.value("name")?);
    let unit = args.choice(&Unit::KEYWORDS[..2])?.unwrap_or(Unit::Atom);
    let (mass, imaged) = (args.flag("mass"), args.flag("image"));
    if mass && unit == Unit::Atom {
        return Err(Error::settings("mass weights the atoms of a residue, so it needs byres"));
    }
    args.flag("dist");
    let first = args.next_mask_or_all()?;
    let second = args.next_mask()?.unwrap_or_else(|| first.clone());
    args.finish()?;
    let set = DataSet::new(&store.name(name, "Mat")?, Values::matrix()).format(Format::fixed(6, 3));
    let set = DataSet { kind: Kind::Distance, ..set };
    let by_atom = store.add(set.clone(), out.as_ref().filter(|_| unit == Unit::Atom))?;
    let averaged = (unit != Unit::Atom).then(|| store.add(set.aspect("ByRes"), out.as_ref()));
    let (masks, averaged, (sides, sums)) =
        ([first, second], averaged.transpose()?, Default::default());
    Ok(Box::new(Matrix {
        masks,
        unit,
        mass,
        imaged,
        stride,
        sides,
        sums,
        frames: 0.0,
        by_atom,
        averaged,
    }))
}

impl Action for Matrix {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        let atoms = [store.atoms(&self.masks[0], frame)?, store.atoms(&self.masks[1], frame)?];
        let [width, height] = atoms.each_ref().map(Vec::len);
        if self.sums.is_empty() {
            if width * height > MAX_VALUES {
                let size =
                    format!("{width} by {height} atoms are more than the limit of 2^28 values");
                return Err(Error::settings(size).into());
            }
            self.sums = crate::memory::zeroed(width * height);
            let topology = Topology::outline(frame);
            let weight = |&atom: &u32| if self.mass { topology.mass(atom) } else { 1.0 };
            for (side, atoms) in self.sides.iter_mut().zip(&atoms) {
                side.weights = atoms.iter().map(weight).collect();
                side.rows = self.unit.rows(atoms, &topology);
            }
        }
        if self.sides.each_ref().map(|side| side.weights.len()) != [width, height] {
            return Err(Halt::Skip("the masks select other numbers of atoms than at first".into()));
        }
        self.sides.iter_mut().zip(atoms).for_each(|(side, atoms)| side.atoms = atoms);
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        let [columns, rows] = self.sides.each_ref().map(|side| &side.atoms);
        let block = (1_usize << 15).div_ceil(columns.len());
        for Step { frame, .. } in steps.iter().filter(|step| self.stride.has(step.number)) {
            let space = self.imaged.then(|| super::space(frame, true)).transpose()?;
            let at = |&atom: &u32| frame.positions[atom as usize];
            let ends: Vec<Vec3> = columns.iter().map(at).collect();
            let blocks = self.sums.chunks_mut(block * ends.len()).zip(rows.chunks(block));
            parallel::map(blocks, |(sums, rows)| {
                for (sums, start) in sums.chunks_mut(ends.len()).zip(rows.iter().map(at)) {
                    for (sum, span) in sums.iter_mut().zip(ends.iter().map(|&end| sub(end, start)))
                    {
                        *sum +=
                            norm(space.as_ref().map_or(span, |space| space.minimum_image(span)));
                    }
                }
            });
            self.frames += 1.0;
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        if self.frames == 0.0 {
            return Ok(());
        }
        let mut means = std::mem::take(&mut self.sums);
        means.iter_mut().for_each(|sum| *sum /= self.frames);
        let ([x, y], width) = (&self.sides, self.sides[0].weights.len());
        let matrix = |label, width, values| Values::Matrix {
            x: Axis::counting(label),
            y: Axis::counting(""),
            width,
            values,
            headed: false,
        };
        if let Some(id) = self.averaged {
            let mean = |rows: &Range<usize>, columns: &Range<usize>| {
                let pairs = rows.clone().flat_map(|row| columns.clone().map(move |at| (row, at)));
                let (sum, total) = pairs.fold((0.0, 0.0), |(sum, total), (row, column)| {
                    let weight = y.weights[row] * x.weights[column];
                    (sum + weight * means[row * width + column], total + weight)
                });
                sum / total
            };
            let values = y.rows.iter().flat_map(|row| x.rows.iter().map(|at| mean(&row.1, &at.1)));
            store.fill(id, matrix("Res", x.rows.len(), values.collect()));
        }
        store.fill(self.by_atom, matrix("Atom", width, means));
        Ok(())
    }
}
