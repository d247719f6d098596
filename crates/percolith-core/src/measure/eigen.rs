//! Eigenvectors of small symmetric matrices.

/// The eigenvalues of a symmetric matrix, each with its unit eigenvector.
///
/// Jacobi's rotations cope with the equal eigenvalues of flat and straight molecules. They always
/// take the smaller of the two angles, which settles the sign of each vector.
pub(super) fn eigenpairs<const N: usize>(mut matrix: [[f64; N]; N]) -> [(f64, [f64; N]); N] {
    let mut vectors: [[f64; N]; N] =
        std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)));
    let negligible = 1e-17 * matrix.as_flattened().iter().map(|x| x.abs()).sum::<f64>();
    for _ in 0..32 {
        let before = vectors;
        for p in 0..N {
            for q in p + 1..N {
                if matrix[p][q].abs() <= negligible {
                    continue;
                }
                let ratio = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
                let tan = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
                let cos = 1.0 / (tan * tan + 1.0).sqrt();
                let turn = |first: f64, second: f64| {
                    (cos * (first - tan * second), cos * (tan * first + second))
                };
                for row in matrix.iter_mut().chain(&mut vectors) {
                    (row[p], row[q]) = turn(row[p], row[q]);
                }
                let turned: [_; N] = std::array::from_fn(|k| turn(matrix[p][k], matrix[q][k]));
                (matrix[p], matrix[q]) = (turned.map(|pair| pair.0), turned.map(|pair| pair.1));
                (matrix[p][q], matrix[q][p]) = (0.0, 0.0);
            }
        }
        if vectors == before {
            break;
        }
    }
    std::array::from_fn(|k| (matrix[k][k], vectors.map(|row| row[k])))
}

/// The one of the [`eigenpairs`] with the largest value.
pub(super) fn largest_eigenpair(matrix: [[f64; 4]; 4]) -> (f64, [f64; 4]) {
    let [first, others @ ..] = eigenpairs(matrix);
    others.into_iter().fold(first, |best, pair| if pair.0 > best.0 { pair } else { best })
}
