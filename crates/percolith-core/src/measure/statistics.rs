//! Means of plain and of periodic values, and straight lines.

/// The angle from -180 to 180 degrees that equals `angle`.
pub fn wrap_degrees(angle: f64) -> f64 {
    angle - 360.0 * (angle / 360.0).round()
}

/// The mean and the population standard deviation. For `periodic` values, which are degrees, the
/// mean is the direction of the summed unit vectors, and deviations go the short way round.
pub fn mean_and_deviation(values: &[f64], periodic: bool) -> (f64, f64) {
    let average = |term: &dyn Fn(f64) -> f64| {
        values.iter().map(|&x| term(x)).sum::<f64>() / values.len() as f64
    };
    if !periodic {
        let mean = average(&|x| x);
        return (mean, average(&|x| (x - mean).powi(2)).sqrt());
    }
    let mean = average(&|x| x.to_radians().sin()).atan2(average(&|x| x.to_radians().cos()));
    let mean = mean.to_degrees();
    (mean, average(&|x| wrap_degrees(x - mean).powi(2)).sqrt())
}

/// The straight line that fits some points best.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// The rise of y with x.
    pub slope: f64,
    /// The y at an x of 0.
    pub intercept: f64,
    /// Pearson's coefficient; 0 if y never changes.
    pub correlation: f64,
}

impl Line {
    /// The line of least squares, if the points have more than one x.
    pub fn through(points: &[[f64; 2]]) -> Option<Self> {
        let mean =
            |k: usize| points.iter().map(|point| point[k]).sum::<f64>() / points.len() as f64;
        let means = [mean(0), mean(1)];
        let moment = |i: usize, j: usize| -> f64 {
            points.iter().map(|point| (point[i] - means[i]) * (point[j] - means[j])).sum()
        };
        let (xx, xy, yy) = (moment(0, 0), moment(0, 1), moment(1, 1));
        let correlation = if yy > 0.0 { xy / (xx * yy).sqrt() } else { 0.0 };
        let slope = xy / xx;
        (xx > 0.0).then_some(Self { slope, intercept: means[1] - slope * means[0], correlation })
    }
}
