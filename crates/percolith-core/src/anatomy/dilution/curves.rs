//! From the sweeps of one tiling to its curves against the occupation.

/// Numbers of items that are less likely than this, against the likeliest, are left out.
const NEGLIGIBLE: f64 = 1e-17;

/// What the sweeps of one tiling gave.
#[derive(Clone, Debug, PartialEq)]
pub struct Tiling {
    /// The number of tiles along each direction.
    pub size: u32,
    /// The number of sweeps.
    pub samples: usize,
    /// The number of its sites or bonds.
    pub(super) items: usize,
    /// For each sweep, the number of items at which a cluster first wrapped; ascending. There are
    /// none if the full network does not wrap.
    pub(super) onsets: Vec<u32>,
    /// The mean share of the nodes in the largest cluster, after each `stride` items and at the end.
    pub(super) strengths: Vec<f64>,
    pub(super) stride: usize,
}

impl Tiling {
    /// The chance that some cluster wraps, if each item is there with the chance `occupation`.
    pub fn wrapping(&self, occupation: f64) -> f64 {
        self.expected(occupation, |present| {
            self.onsets.partition_point(|&onset| onset as usize <= present) as f64
                / self.samples as f64
        })
    }

    /// The mean share of all nodes that are in the largest cluster, likewise.
    pub fn strength(&self, occupation: f64) -> f64 {
        self.expected(occupation, |present| {
            let (mark, beyond) = (present / self.stride, present % self.stride);
            if beyond == 0 {
                return self.strengths[mark];
            }
            let share = beyond as f64 / self.stride.min(self.items - mark * self.stride) as f64;
            self.strengths[mark] * (1.0 - share) + self.strengths[mark + 1] * share
        })
    }

    /// The mean of `value` over the binomial distribution of the number of items that are present.
    fn expected(&self, occupation: f64, value: impl Fn(usize) -> f64) -> f64 {
        let (items, odds) = (self.items, occupation / (1.0 - occupation));
        let likeliest = items.min(((items + 1) as f64 * occupation) as usize);
        // How much likelier one more item is than `present`.
        let ratio = |present: usize| odds * (items - present) as f64 / (present + 1) as f64;
        let (mut sum, mut total) = (value(likeliest), 1.0);
        let mut follow = |steps: &mut dyn Iterator<Item = (usize, f64)>| {
            let mut weight = 1.0;
            for (present, factor) in steps {
                weight *= factor;
                if weight < NEGLIGIBLE {
                    break;
                }
                (sum, total) = (sum + weight * value(present), total + weight);
            }
        };
        follow(&mut (likeliest..items).map(|present| (present + 1, ratio(present))));
        follow(&mut (0..likeliest).rev().map(|present| (present, 1.0 / ratio(present))));
        sum / total
    }

    /// The mean and the deviation of the occupation at which a cluster first wraps; NaN if none does.
    pub fn transition(&self) -> (f64, f64) {
        let shares = || self.onsets.iter().map(|&onset| f64::from(onset) / (self.items + 1) as f64);
        let count = self.onsets.len() as f64;
        let mean = shares().sum::<f64>() / count;
        let between =
            shares().map(|share| (share - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
        // The k-th of so many random occupations is itself spread, by a beta distribution.
        let within = shares().map(|share| share * (1.0 - share)).sum::<f64>()
            / count
            / (self.items + 2) as f64;
        (mean, (between + within).sqrt())
    }
}
