//! Arithmetic on plain three-component arrays, which have the layout of a NumPy row.

use std::ops::{Add, Mul, Sub};

/// A position or displacement, in Å.
pub type Vec3 = [f64; 3];
/// A whole number of cell vectors along each axis.
pub type Shift = [i32; 3];
/// Three row vectors.
pub type Matrix = [Vec3; 3];

/// `a + b`
#[inline]
pub fn add<T: Copy + Add<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// `a - b`
#[inline]
pub fn sub<T: Copy + Sub<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// `a` times a number.
#[inline]
pub fn scale<T: Copy + Mul<Output = T>>(a: [T; 3], factor: T) -> [T; 3] {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

/// `a · b`
#[inline]
pub fn dot<T: Copy + Add<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// `a × b`
#[inline]
pub fn cross<T: Copy + Sub<Output = T> + Mul<Output = T>>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The length of `a`.
#[inline]
pub fn norm(a: Vec3) -> f64 {
    dot(a, a).sqrt()
}

/// The angle between `a` and `b` in degrees, accurate near 0 and 180 too.
pub fn angle(a: Vec3, b: Vec3) -> f64 {
    norm(cross(a, b)).atan2(dot(a, b)).to_degrees()
}

/// The dihedral angle in degrees, with the IUPAC sign, of three consecutive bond vectors.
pub fn dihedral(a: Vec3, b: Vec3, c: Vec3) -> f64 {
    let (first, second) = (cross(a, b), cross(b, c));
    (norm(b) * dot(a, second)).atan2(dot(first, second)).to_degrees()
}

/// The row vector `weights` times `rows`.
#[inline]
pub fn combine<T>(weights: [T; 3], rows: &[[T; 3]; 3]) -> [T; 3]
where
    T: Copy + Add<Output = T> + Mul<Output = T>,
{
    add(add(scale(rows[0], weights[0]), scale(rows[1], weights[1])), scale(rows[2], weights[2]))
}

/// The signed volume that the rows span.
pub fn determinant(rows: &Matrix) -> f64 {
    dot(rows[0], cross(rows[1], rows[2]))
}

/// The rows `d` with `d[i] · rows[j] = δij`: `d[i] · r` is the i-th fractional coordinate of `r`.
pub fn dual(rows: &Matrix) -> Matrix {
    let volume = determinant(rows);
    std::array::from_fn(|i| cross(rows[(i + 1) % 3], rows[(i + 2) % 3]).map(|x| x / volume))
}
