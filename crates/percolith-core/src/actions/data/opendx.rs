//! OpenDX fields (`.dx`), as VMD, PyMOL and Chimera read them.

use super::{DataSet, Format, Values};

/// One field for each grid. As in cpptraj, the origin is the grid's corner.
pub(super) fn write(sets: &[DataSet]) -> String {
    let show = |&value: &f64| Format::general(0, 6).show(value);
    let line = |values: &[f64]| values.iter().map(show).collect::<Vec<_>>().join(" ");
    let mut text = String::new();
    for set in sets {
        let Values::Grid { origin, spacing, shape: [nx, ny, nz], values } = &set.values else {
            continue;
        };
        let (origin, [dx, dy, dz], items) =
            (line(origin), spacing.each_ref().map(show), values.len());
        text.push_str(&format!(
            "object 1 class gridpositions counts {nx} {ny} {nz}\norigin {origin}\n\
             delta {dx} 0 0\ndelta 0 {dy} 0\ndelta 0 0 {dz}\n\
             object 2 class gridconnections counts {nx} {ny} {nz}\n\
             object 3 class array type double rank 0 items {items} data follows\n"
        ));
        text.extend(values.chunks(3).map(|values| line(values) + "\n"));
        text.push_str("\nobject \"density [A^-3]\" class field\n");
    }
    text
}
