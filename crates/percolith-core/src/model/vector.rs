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
pub fn add<T: Copy + Add<Output = T>>(left: [T; 3], right: [T; 3]) -> [T; 3] {
    [left[0] + right[0], left[1] + right[1], left[2] + right[2]]
}

/// `a - b`
#[inline]
pub fn sub<T: Copy + Sub<Output = T>>(left: [T; 3], right: [T; 3]) -> [T; 3] {
    [left[0] - right[0], left[1] - right[1], left[2] - right[2]]
}

/// `a` times a number.
#[inline]
pub fn scale<T: Copy + Mul<Output = T>>(vector: [T; 3], factor: T) -> [T; 3] {
    [vector[0] * factor, vector[1] * factor, vector[2] * factor]
}

/// `a · b`
#[inline]
pub fn dot<T: Copy + Add<Output = T> + Mul<Output = T>>(left: [T; 3], right: [T; 3]) -> T {
    left[0] * right[0] + left[1] * right[1] + left[2] * right[2]
}

/// `a × b`
#[inline]
pub fn cross<T: Copy + Sub<Output = T> + Mul<Output = T>>(left: [T; 3], right: [T; 3]) -> [T; 3] {
    [
        left[1] * right[2] - left[2] * right[1],
        left[2] * right[0] - left[0] * right[2],
        left[0] * right[1] - left[1] * right[0],
    ]
}

/// The length of `a`.
#[inline]
pub fn norm(vector: Vec3) -> f64 {
    dot(vector, vector).sqrt()
}

/// The angle between `left` and `right` in degrees, accurate near 0 and 180 too.
pub fn angle(left: Vec3, right: Vec3) -> f64 {
    norm(cross(left, right)).atan2(dot(left, right)).to_degrees()
}

/// The dihedral angle in degrees, with the IUPAC sign, of three consecutive bond vectors.
pub fn dihedral(before: Vec3, axis: Vec3, after: Vec3) -> f64 {
    let (first, second) = (cross(before, axis), cross(axis, after));
    (norm(axis) * dot(before, second)).atan2(dot(first, second)).to_degrees()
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
