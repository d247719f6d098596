//! `vector`: a vector for each frame, with the point from which it starts.

use std::path::PathBuf;

use super::prelude::*;
use crate::memory;

/// One e·Å in debye, as cpptraj has it.
const DEBYE: f64 = 1.0 / 0.208_226_78;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Between,
    NearestImage,
    Center,
    Dipole,
    Principal(usize),
    Lengths,
    CellCenter,
    Edge(usize),
}

const TYPES: [(&str, Type); 10] = [
    ("mask", Type::Between),
    ("minimage", Type::NearestImage),
    ("center", Type::Center),
    ("dipole", Type::Dipole),
    ("principal", Type::Principal(0)),
    ("box", Type::Lengths),
    ("boxcenter", Type::CellCenter),
    ("ucellx", Type::Edge(0)),
    ("ucelly", Type::Edge(1)),
    ("ucellz", Type::Edge(2)),
];

struct Vector {
    kind: Type,
    masks: Vec<Mask>,
    mass: bool,
    /// The unit of a dipole, per e·Å.
    unit: f64,
    /// The file of `ptrajoutput`.
    table: Option<PathBuf>,
    groups: Vec<Group>,
    charges: Vec<f64>,
    values: Vec<f64>,
    set: SetId,
    magnitude: Option<SetId>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let as_table = args.flag("ptrajoutput");
    let table = if as_table { args.path("out")? } else { None };
    if as_table && table.is_none() {
        return Err(Error::settings("ptrajoutput needs out and a file"));
    }
    let out = Out::parse(args, "out")?;
    let mut kind = args.choice(&TYPES)?.unwrap_or(Type::Between);
    if let Type::Principal(axis) = &mut kind {
        *axis = args.choice(&[("x", 0), ("y", 1), ("z", 2)])?.unwrap_or(0);
    }
    let (magnitude, mass, debye) = (args.flag("magnitude"), !args.flag("geom"), args.flag("debye"));
    if debye && kind != Type::Dipole {
        return Err(Error::settings("debye needs dipole"));
    }
    let masks = match kind {
        Type::Between | Type::NearestImage => args.next_masks(2)?,
        Type::Center | Type::Dipole | Type::Principal(_) => vec![args.next_mask_or_all()?],
        Type::Lengths | Type::CellCenter | Type::Edge(_) => vec![],
    };
    let name = store.name(args.name()?, "Vec")?;
    table.iter().for_each(|path| store.files.announce(&Out::new(path.clone())));
    let set = store
        .add(DataSet::new(&name, vectors(vec![])).format(Format::fixed(8, 4)), out.as_ref())?;
    let lengths = DataSet::per_frame(&name, Kind::Plain).aspect("Mag").format(Format::fixed(8, 3));
    let magnitude = magnitude.then(|| store.add(lengths, out.as_ref())).transpose()?;
    let (unit, (groups, charges, values)) = (if debye { DEBYE } else { 1.0 }, Default::default());
    Ok(Box::new(Vector { kind, masks, mass, unit, table, groups, charges, values, set, magnitude }))
}

fn vectors(values: Vec<f64>) -> Values {
    Values::Vectors { axis: Axis::counting("Frame"), values }
}

impl Vector {
    /// The vector and its starting point.
    fn measure(&self, frame: &Frame) -> Result<[Vec3; 2]> {
        let (positions, zero) = (&frame.positions, [0.0; 3]);
        let start = self.groups.first().map_or(zero, |group| group.center(positions));
        let span = || sub(self.groups[1].center(positions), start);
        let cell = frame.cell.unwrap_or(crate::model::Cell::orthorhombic(zero));
        Ok(match self.kind {
            Type::Between => [span(), start],
            Type::NearestImage => [super::space(frame, true)?.minimum_image(span()), start],
            Type::Center => [start, zero],
            Type::Dipole => {
                let atoms = self.groups[0].points(positions).zip(&self.charges);
                let sum = atoms.fold(zero, |sum, ((at, _), &charge)| add(sum, scale(at, charge)));
                [scale(sum, self.unit), start]
            }
            Type::Principal(axis) => [self.groups[0].principal_axes(positions, start)[axis], start],
            Type::Lengths => [cell.lengths(), zero],
            Type::CellCenter => [add(cell.origin, cell.cartesian([0.5; 3])), zero],
            Type::Edge(axis) => [cell.lattice[axis], zero],
        })
    }

    /// Each vector, its start and its end, in the layout of ptraj.
    fn table(&self) -> String {
        let mut text = String::from(
            "# FORMAT: frame vx vy vz cx cy cz cx+vx cy+vy cz+vz\n\
             # FORMAT where v? is vector, c? is center of mass...\n",
        );
        for (frame, row) in (1..).zip(self.values.chunks(6)).filter(|(_, row)| !row[0].is_nan()) {
            let numbers = row.iter().copied().chain((0..3).map(|k| row[k] + row[k + 3]));
            text += &numbers.fold(format!("{frame}"), |line, x| line + &format!(" {x:8.4}"));
            text.push('\n');
        }
        text
    }
}

impl Action for Vector {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if frame.cell.is_none() && (self.masks.is_empty() || self.kind == Type::NearestImage) {
            return Err(Halt::Skip("it has no cell".into()));
        }
        let groups = self.masks.iter().map(|mask| store.group(mask, frame, self.mass));
        self.groups = groups.collect::<Result<_, _>>()?;
        if self.kind == Type::Dipole {
            let topology = Topology::outline(frame);
            self.charges =
                crate::parallel::take(super::charges(&topology)?, self.groups[0].atoms());
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        for (number, row) in each(steps, |step| Ok((step.number, self.measure(&step.frame)?)))? {
            let missing = (6 * number + 6).saturating_sub(self.values.len());
            memory::reserve(&mut self.values, missing);
            self.values.resize(self.values.len() + missing, f64::NAN);
            self.values[6 * number..][..6].copy_from_slice(row.as_flattened());
            self.magnitude.inspect(|&id| store.record(id, number, norm(row[0])));
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        self.table.iter().for_each(|path| store.files.append_report(path, &self.table()));
        store.fill(self.set, vectors(std::mem::take(&mut self.values)));
        Ok(())
    }
}
