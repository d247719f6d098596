//! Means of plain and of periodic values.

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
