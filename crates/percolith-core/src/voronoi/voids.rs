//! How large a sphere fits between the atoms, and how large a one can travel.

use std::collections::{HashMap, HashSet};

use super::diagram::Diagram;
use super::landscape::{Landscape, Point};
use crate::model::vector::{add, norm};
use crate::model::{Frame, Periodicity, Vec3};
use crate::neighbors::inclusive;
use crate::{Error, Result, memory, parallel};

/// The empty space of a frame.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Voids {
    /// The diameter in Å of the largest sphere that fits; 0 if the atoms cover everything.
    pub largest_diameter: f64,
    /// The diameters of the largest spheres that can travel endlessly in one, two and three
    /// dimensions; 0 where not even a point can.
    pub limiting_diameters: [f64; 3],
    /// The dimension of each connected region in which the probe fits: 0 for a closed pocket, and
    /// more for a channel. The highest come first, and of those the widest.
    pub dimensions: Vec<u8>,
    /// Spheres at the widest and the narrowest places of those regions.
    pub spheres: Vec<Sphere>,
}

/// An empty sphere that touches an atom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sphere {
    /// Its centre, inside the cell.
    pub center: Vec3,
    /// Its radius in Å.
    pub radius: f64,
    /// The place of its region in [`Voids::dimensions`].
    pub region: u32,
}

/// A sphere whose channels and pockets are wanted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    radius: f64,
    with_spheres: bool,
}

impl Probe {
    /// A probe of this radius in Å. `with_spheres` asks for [`Voids::spheres`] too.
    pub fn new(radius: f64, with_spheres: bool) -> Result<Self> {
        match (0.0..1e30).contains(&radius) {
            true => Ok(Self { radius, with_spheres }),
            false => Err(Error::settings(format!(
                "probe (--probe) must be a radius in Å that is not negative, not {radius}"
            ))),
        }
    }
}

impl Voids {
    /// The space between the atoms of `selection`. `radii` has one for each atom of the frame.
    /// Along an open axis, the centre of a sphere stays inside the cell.
    pub fn find(
        frame: &Frame,
        space: &Periodicity,
        selection: Option<&[bool]>,
        radii: &[f64],
        probe: Option<Probe>,
    ) -> Result<Self> {
        let diagram = Diagram::new(frame, space, selection, Some(radii))?;
        if diagram.atoms.is_empty() {
            return Ok(Self::without_atoms(space, probe));
        }
        let mut radius = probe.map_or(0.0, |probe| probe.radius);
        let mut landscape = Landscape::new(&diagram, radius)?;
        let mut voids =
            probe.map(|probe| Self::regions(&diagram, &landscape, probe)).unwrap_or_default();
        if radius > 100.0 * diagram.spacing() {
            // The powers for so large a probe have too few digits left for the diameters.
            (radius, landscape) = (0.0, Landscape::new(&diagram, 0.0)?);
        }
        // With equal radii the first landscape closes all four brackets.
        let mut brackets = [Bracket::new(diagram.radius_range); 4];
        loop {
            let critical = landscape.critical_points(space.dimension());
            for (bracket, point) in brackets.iter_mut().zip(critical) {
                bracket.narrow(radius, point);
            }
            let Some(open) = brackets.iter_mut().find(|bracket| bracket.is_open()) else { break };
            radius = open.next_trial();
            landscape = Landscape::new(&diagram, radius)?;
        }
        let [largest, limiting @ ..] = brackets.map(|bracket| 2.0 * bracket.guess);
        (voids.largest_diameter, voids.limiting_diameters) = (largest, limiting);
        Ok(voids)
    }

    fn without_atoms(space: &Periodicity, probe: Option<Probe>) -> Self {
        let limit = |axes: u8| if axes <= space.dimension() { f64::INFINITY } else { 0.0 };
        Self {
            largest_diameter: f64::INFINITY,
            limiting_diameters: [1, 2, 3].map(limit),
            dimensions: probe.map(|_| space.dimension()).into_iter().collect(),
            spheres: vec![],
        }
    }

    /// The regions of the probe for which `landscape` was made.
    fn regions(diagram: &Diagram<'_>, landscape: &Landscape, probe: Probe) -> Self {
        let _claim = memory::claim(128 * landscape.peaks.len());
        // A probe that just touches fits.
        let contact = diagram.radius_range[1] + probe.radius;
        let fits = |point: &Point| point.level >= contact.powi(2) - inclusive(contact).powi(2);
        let passes =
            &landscape.passes[..landscape.passes.partition_point(|pass| fits(&pass.point))];
        let mut sets = landscape.summits.clone();
        for passes in passes.chunks(1 << 16) {
            parallel::checkpoint();
            passes.iter().for_each(|pass| _ = sets.join(pass.link.a, pass.link.b, pass.link.shift));
        }
        let peaks = || landscape.peaks.iter().zip(0..).filter(|(peak, _)| fits(peak));
        let mut highest = HashMap::<u32, f64>::new();
        for (peak, number) in peaks() {
            let level = highest.entry(sets.find(number).0).or_insert(peak.level);
            *level = level.max(peak.level);
        }
        let mut regions: Vec<(u8, f64, u32)> = (highest.into_iter())
            .map(|(root, level)| (sets.periods(root).dimension(), level, root))
            .collect();
        regions
            .sort_unstable_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)).then(a.2.cmp(&b.2)));

        let mut spheres = Vec::new();
        if probe.with_spheres {
            let region_of: HashMap<u32, u32> =
                regions.iter().zip(0..).map(|(&(.., root), region)| (root, region)).collect();
            let points = peaks().chain(passes.iter().map(|pass| (&pass.point, pass.link.a)));
            let points = points.filter_map(|(point, peak)| {
                region_of.get(&sets.find(peak).0).map(|&region| (*point, region))
            });
            spheres = distinct_spheres(diagram, points);
        }
        let dimensions = regions.into_iter().map(|(dimension, ..)| dimension).collect();
        Self { dimensions, spheres, ..Self::default() }
    }
}

/// The sphere at each point, region by region. Each cell around a point gives it, and one is kept.
fn distinct_spheres(
    diagram: &Diagram<'_>,
    points: impl Iterator<Item = (Point, u32)>,
) -> Vec<Sphere> {
    let (mut seen, mut spheres) = (HashSet::new(), Vec::new());
    let grain = diagram.spacing() / 64.0;
    for (point, region) in points {
        let offset = point.offset.map(f64::from);
        let center = diagram.space.wrap(add(diagram.position(point.atom), offset));
        let _claim = memory::claim(64);
        if seen.insert((center.map(|x| (x / grain).round() as i64), region)) {
            let radius = norm(offset) - diagram.radius(point.atom);
            memory::push(&mut spheres, Sphere { center, radius, region });
        }
    }
    spheres.sort_by_key(|sphere| sphere.region);
    // The atom of the lowest power need not have the nearest surface.
    parallel::map(spheres.chunks_mut(1 << 10), |spheres| {
        parallel::checkpoint();
        for sphere in spheres {
            sphere.radius = diagram.clearance(sphere.center, sphere.radius).max(0.0);
        }
    });
    spheres
}

/// What is known of the largest probe that can do something: fit, or travel in so many dimensions.
///
/// It is the probe for which the level of a critical point is zero. From one probe to another, the
/// power changes everywhere by no more than for the largest atom and no less than for the smallest.
/// So each landscape bounds the answer from both sides.
#[derive(Clone, Copy, Debug)]
struct Bracket {
    /// The smallest and the largest radius of an atom.
    radius_range: [f64; 2],
    low: f64,
    high: f64,
    guess: f64,
    /// The distance from the probe that gave the guess.
    step: f64,
    /// The width at each of the last two trials.
    widths: [f64; 2],
}

impl Bracket {
    fn new(radius_range: [f64; 2]) -> Self {
        let far = f64::INFINITY;
        Self { radius_range, low: 0.0, high: far, guess: 0.0, step: far, widths: [far; 2] }
    }

    fn narrow(&mut self, probe: f64, critical: Option<Point>) {
        if !self.is_open() {
            return;
        }
        let Some(Point { level, fitting_probe, .. }) = critical else {
            (self.low, self.high, self.guess) = (0.0, 0.0, 0.0);
            return;
        };
        let [a, b] = self
            .radius_range
            .map(|radius| ((radius + probe).powi(2) + level).max(0.0).sqrt() - radius);
        self.low = self.low.max(a.min(b));
        self.high = self.high.min(a.max(b)).max(self.low);
        let step = (fitting_probe - probe).abs();
        if step < self.step || !(self.low..=self.high).contains(&self.guess) {
            (self.guess, self.step) = (fitting_probe, step.min(f64::MAX));
        }
        self.guess = match self.guess.is_nan() {
            true => 0.5 * (self.low + self.high),
            false => self.guess.clamp(self.low, self.high),
        };
    }

    fn is_open(&self) -> bool {
        self.high.is_infinite() || self.high - self.low > 1e-9 * (self.high + self.radius_range[1])
    }

    /// The guess, or the middle if two guesses have not halved the width.
    fn next_trial(&mut self) -> f64 {
        let width = self.high - self.low;
        let is_slow = width > 0.5 * self.widths[0];
        (self.widths, self.step) = ([self.widths[1], width], f64::INFINITY);
        if is_slow { 0.5 * (self.low + self.high) } else { self.guess }
    }
}
