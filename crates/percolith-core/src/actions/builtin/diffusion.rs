//! `diffusion`: mean square displacements from the first frame, and diffusion constants.

use super::prelude::*;
use crate::measure::Line;

/// The squares along x, y and z, their sum, and its root.
const ASPECTS: [&str; 5] = ["X", "Y", "Z", "R", "A"];

/// The squares that give a diffusion constant: the place in [`ASPECTS`], and the dimensions.
const FITTED: [(usize, f64); 4] = [(3, 3.0), (0, 1.0), (1, 1.0), (2, 1.0)];

struct Diffusion {
    name: String,
    mask: Mask,
    imaged: bool,
    individual: bool,
    time: Axis,
    /// The file of each aspect.
    outs: [Option<Out>; 5],
    means: Vec<SetId>,
    /// With `individual`, the number of each atom and its sets.
    singles: Vec<(usize, Vec<SetId>)>,
    /// The constant, slope, intercept, correlation and label; none with `nocalc`.
    results: Vec<SetId>,
    atoms: Vec<u32>,
    /// Where each atom was in the first frame, and the image of it that has moved on from there.
    paths: Vec<[Vec3; 2]>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    // Here `time` is not a keyword of the file, so it goes first.
    let time = Axis::regular("Time", 0.0, args.positive("time")?.unwrap_or(1.0));
    let (out, separate) = (Out::parse(args, "out")?, Out::parse(args, "separateout")?);
    if out.is_some() && separate.is_some() {
        return Err(Error::settings("out and separateout exclude each other"));
    }
    let (results_out, fitted) = (Out::parse(args, "diffout")?, !args.flag("nocalc"));
    if results_out.is_some() && !fitted {
        return Err(Error::settings("diffout and nocalc exclude each other"));
    }
    let own_file = |prefix: &str| separate.as_ref().map(|out| out.prefixed(prefix));
    let outs = ["x_", "y_", "z_", "r_", "a_"].map(|prefix| own_file(prefix).or(out.clone()));
    let (imaged, individual) = (!args.flag("noimage"), args.flag("individual"));
    let mask = args.next_mask_or_all()?;
    let name = store.name(args.name()?, "Diff")?;
    let set =
        |aspect, axis: &Axis| DataSet::new(&name, Values::series(axis.clone())).aspect(aspect);
    let mut means = vec![0; 5];
    for k in [3, 0, 1, 2, 4] {
        means[k] = store.add(set(ASPECTS[k], &time), outs[k].as_ref())?;
    }
    let (results_out, rows) = (results_out.or(own_file("diff_")), Axis::counting("Set"));
    let results = ["D", "Slope", "Intercept", "Corr", "Label"].into_iter().filter(|_| fitted);
    let results = results.map(|aspect| store.add(set(aspect, &rows), results_out.as_ref()));
    let (results, (singles, atoms, paths)) = (results.collect::<Result<_>>()?, Default::default());
    Ok(Box::new(Diffusion {
        name,
        mask,
        imaged,
        individual,
        time,
        outs,
        means,
        singles,
        results,
        atoms,
        paths,
    }))
}

fn record(sets: &[SetId], row: usize, [x, y, z]: Vec3, store: &mut Store) {
    let values = [x, y, z, x + y + z, (x + y + z).sqrt()];
    sets.iter().zip(values).for_each(|(&id, value)| store.record(id, row, value));
}

impl Action for Diffusion {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        self.atoms = store.atoms(&self.mask, frame)?;
        if !self.paths.is_empty() {
            let same = self.paths.len() == self.atoms.len();
            let reason = format!("{} selects another number of atoms than at first", self.mask);
            return same.then_some(()).ok_or(Halt::Skip(reason));
        }
        self.paths = points(frame, &self.atoms).into_iter().map(|at| [at; 2]).collect();
        for number in self.atoms.iter().filter(|_| self.individual).map(|&atom| atom as usize + 1) {
            let add = |(aspect, out): (&&str, &Option<Out>)| {
                let set = DataSet::new(&self.name, Values::series(self.time.clone())).index(number);
                let set = set.aspect(&format!("a{aspect}")).legend(format!("a{aspect}:{number}"));
                store.add(set.format(Format::fixed(8, 3)), out.as_ref())
            };
            let sets = ASPECTS.iter().zip(&self.outs).map(add).collect::<Result<_>>()?;
            self.singles.push((number, sets));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        let squared = |span: Vec3| span.map(|x| x * x);
        for Step { number, frame, .. } in steps {
            let (space, mut sums) = (super::space(frame, self.imaged)?, [0.0; 3]);
            for (&atom, [start, image]) in self.atoms.iter().zip(&mut self.paths) {
                let now = frame.positions[atom as usize];
                *image = add(*image, space.minimum_image(sub(now, *image)));
                sums = add(sums, squared(sub(*image, *start)));
            }
            record(&self.means, *number, scale(sums, 1.0 / self.atoms.len() as f64), store);
            for ((_, sets), [start, image]) in self.singles.iter().zip(&self.paths) {
                record(sets, *number, squared(sub(*image, *start)), store);
            }
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        let [numbers @ .., label_set] = &self.results[..] else { return Ok(()) };
        let letter = |k: usize| ASPECTS[k].to_lowercase();
        let means = FITTED.map(|(k, size)| (self.means[k], size, format!("AvgD{}", letter(k))));
        let singles = FITTED.into_iter().flat_map(|(k, size)| {
            let label = move |atom: &usize| format!("d{}_{atom}", letter(k));
            self.singles.iter().map(move |(atom, sets)| (sets[k], size, label(atom)))
        });
        let mut labels = vec![];
        for (id, dimensions, label) in means.into_iter().chain(singles) {
            let rows = store.sets[id].values.numbers().iter().enumerate();
            let rows = rows.filter(|(_, square)| !square.is_nan());
            let points: Vec<_> = rows.map(|(row, &square)| [self.time.at(row), square]).collect();
            let Some(Line { slope, intercept, correlation }) = Line::through(&points) else {
                break;
            };
            // One Å² per ps is 10 times the unit of 10⁻⁵ cm² per s.
            let row = [10.0 * slope / (2.0 * dimensions), slope, intercept, correlation];
            numbers.iter().zip(row).for_each(|(&id, value)| store.record(id, labels.len(), value));
            labels.push(format!("{}_{label}", self.name));
        }
        store.fill_words(*label_set, Axis::counting("Set"), labels);
        Ok(())
    }
}
