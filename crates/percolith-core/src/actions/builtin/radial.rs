//! `radial`: g(r) of one mask around another.

use super::prelude::*;
use crate::measure::Radial;

/// Molecules of water per Å³, which is the default as in cpptraj.
pub(super) const WATER_DENSITY: f64 = 0.033456;

#[derive(Clone, Copy)]
enum Curve {
    Distribution,
    Integral,
    Counts,
}

struct Rdf {
    masks: [Mask; 2],
    imaged: bool,
    between_molecules: bool,
    /// Without one, the density follows from the volume of the cell.
    density: Option<f64>,
    axis: Axis,
    sets: Vec<(Curve, SetId)>,
    histogram: Radial,
    flags: [Vec<bool>; 2],
    molecules: Option<Vec<u32>>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let out = Out::parse(args, "out")?;
    let (integral, counts) = (Out::parse(args, "intrdf")?, Out::parse(args, "rawrdf")?);
    let (imaged, between_molecules) = (!args.flag("noimage"), args.flag("nointramol"));
    let density = match (args.flag("volume"), args.positive("density")?) {
        (true, Some(_)) => return Err(Error::settings("volume and density exclude each other")),
        (volume, density) => (!volume).then(|| density.unwrap_or(WATER_DENSITY)),
    };
    let out = if out.is_some() { out } else { Out::leading(args)? };
    let spacing = args.needed_number("the spacing")?;
    let histogram = Radial::new(spacing, args.needed_number("the maximum")?)?;
    let first = args.next_masks(1)?.remove(0);
    let second = args.next_mask()?.unwrap_or_else(|| first.clone());
    let name = store.name(args.name()?, "g(r)")?;

    let format = Format::fixed(12, 6);
    let axis =
        Axis { format: Some(format), ..Axis::regular("Distance (Ang)", spacing / 2.0, spacing) };
    let set = DataSet::new(&name, Values::series(axis.clone())).format(format);
    let pair = format!("{first} => {second}");
    let mut sets =
        vec![(Curve::Distribution, store.add(set.clone().legend(pair.clone()), out.as_ref())?)];
    for (curve, aspect, legend, out) in [
        (Curve::Integral, "int", format!("Int[{second}]"), integral),
        (Curve::Counts, "raw", format!("Raw[{pair}]"), counts),
    ] {
        if let Some(out) = out {
            sets.push((curve, store.add(set.clone().aspect(aspect).legend(legend), Some(&out))?));
        }
    }
    let (masks, (flags, molecules)) = ([first, second], Default::default());
    Ok(Box::new(Rdf {
        masks,
        imaged,
        between_molecules,
        density,
        axis,
        sets,
        histogram,
        flags,
        molecules,
    }))
}

impl Action for Rdf {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if self.density.is_none() && frame.cell.is_none_or(|cell| cell.volume() == 0.0) {
            return Err(Halt::Skip("volume needs a cell, and there is none".into()));
        }
        self.flags = [store.flags(&self.masks[0], frame)?, store.flags(&self.masks[1], frame)?];
        self.molecules =
            self.between_molecules.then(|| crate::select::molecules(frame)).transpose()?;
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        let (flags, empty) = (self.flags.each_ref().map(Vec::as_slice), self.histogram.emptied());
        let parts = each(steps, |Step { frame, .. }| {
            let (mut part, space) = (empty.clone(), super::space(frame, self.imaged)?);
            part.add_apart(&frame.positions, &space, flags, self.molecules.as_deref())?;
            Ok(part.in_volume(frame.cell.map_or(0.0, |cell| cell.volume())))
        })?;
        parts.iter().for_each(|part| self.histogram.merge(part));
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        for &(curve, id) in self.sets.iter().filter(|_| self.histogram.frames() > 0) {
            let values = match (curve, self.density) {
                (Curve::Distribution, Some(density)) => self.histogram.distribution_at(density),
                (Curve::Distribution, None) => self.histogram.distribution(),
                (Curve::Integral, _) => self.histogram.integral(),
                (Curve::Counts, _) => self.histogram.counts().iter().map(|&n| n as f64).collect(),
            };
            store.fill(id, Values::Series { axis: self.axis.clone(), values });
        }
        Ok(())
    }
}
