//! Which part of space the atoms take up, in the coordinates of the reduced cell.

use crate::model::{Periodicity, Vec3, floor};

/// The lowest and the highest coordinate along each axis. Zeros if all axes are periodic.
pub(super) fn bounds(positions: &[Vec3], space: &Periodicity) -> [[f64; 2]; 3] {
    let Some(&first) = positions.first().filter(|_| space.dimension() < 3) else {
        return [[0.0; 2]; 3];
    };
    positions.iter().fold(space.coordinates(first).map(|x| [x, x]), |bounds, &position| {
        let x = space.coordinates(position);
        std::array::from_fn(|k| [bounds[k][0].min(x[k]), bounds[k][1].max(x[k])])
    })
}

/// About how wide the body of the atoms is along each axis, judged from a sample. Strays do not
/// count, and neither does the gap in a body that lies across a periodic face.
pub(super) fn widths(positions: &[Vec3], space: &Periodicity) -> Vec3 {
    const SAMPLES: usize = 256;
    const STRAYS: usize = SAMPLES / 20;
    // The other atoms of a ball span four fifths of it.
    const RIM: f64 = 1.25;
    // Steps of the golden ratio fall in with no pattern in the order of the atoms.
    let place = |sample: usize| (sample as f64 * 0.618_033_988_75).fract() * positions.len() as f64;
    let sample: Vec<Vec3> = (0..SAMPLES)
        .map(|sample| positions.get(place(sample) as usize))
        .map(|position| position.map_or([0.0; 3], |&position| space.coordinates(position)))
        .collect();
    std::array::from_fn(|k| {
        let periodic = space.pbc()[k];
        let wrapped = |x: f64| if periodic { x - floor(x) } else { x };
        let mut along: Vec<f64> = sample.iter().map(|point| wrapped(point[k])).collect();
        along.sort_unstable_by(f64::total_cmp);
        if periodic {
            (0..SAMPLES).for_each(|index| along.push(along[index] + 1.0));
        }
        let spans = along.iter().zip(&along[SAMPLES - STRAYS - 1..]).map(|(low, high)| high - low);
        RIM * spans.fold(f64::INFINITY, f64::min)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Cell;

    #[test]
    fn a_body_keeps_its_width_across_faces_and_among_strays() {
        let block = (0..8000)
            .map(|index| [index % 40, index / 40 % 20, index / 800].map(|k| f64::from(k - 5)));
        let strays = (1..80).map(|index| [f64::from(index) * 11.0; 3]);
        let positions: Vec<Vec3> = block.chain(strays).collect();
        let space = Periodicity::new(Some(&Cell::orthorhombic([1e3; 3])), [true, true, false]);
        let [x, y, z] = widths(&positions, &space.unwrap());
        for (found, edge) in [(x * 1e3, 39.0), (y * 1e3, 19.0), (z, 9.0)] {
            assert!((edge..1.3 * edge).contains(&found), "{found} for {edge}");
        }
    }
}
