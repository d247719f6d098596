//! Timesteps that go back or repeat.

use super::{Entry, Trajectory, ranks};
use crate::warning;

impl Trajectory {
    /// Gives one warning, about the first frame whose timestep is not above the one before it.
    pub(super) fn check_timesteps(&self) {
        let is_dump = |entry: &Entry| ranks::is_dump(&self.files[entry.first.file]);
        let step = |entry: &Entry| entry.first.span.timestep;
        // Programs that know no step write the same one everywhere. LAMMPS always knows.
        let is_constant = |entries: &[Entry]| {
            let is_alike = |entry| !is_dump(entry) && step(entry) == step(&entries[0]);
            entries.len() > 1 && entries.iter().all(is_alike)
        };
        if is_constant(&self.entries) {
            return;
        }
        let files = self.entries.chunk_by(|left, right| left.first.file == right.first.file);
        let counted = files.filter(|entries| !is_constant(entries)).flatten();
        let steps = counted.filter_map(|entry| Some((&entry.first, step(entry)?)));
        let mut faults = steps.clone().zip(steps.skip(1)).filter(|(left, right)| right.1 <= left.1);
        let Some(((earlier, from), (part, to))) = faults.next() else { return };

        let file = &self.files[part.file];
        let mut message = match from == to {
            true => format!("the timestep {to} repeats"),
            false => format!("the timestep goes back from {from} to {to}"),
        };
        if earlier.file != part.file {
            message += &format!(" after {}", self.files[earlier.file].origin.shown().display());
        }
        if let more @ 1.. = faults.count() {
            message += &format!(", and {more} more go back or repeat");
        }
        message += "; every frame is kept, in this order, unless you choose some with frames";
        if ranks::is_dump(file) && self.starts_like_another(part.file, to) {
            message += " (the dumps of ranks are joined if they have the same timesteps, box and \
                columns, and different ids)";
        }
        warning::warn(file.name(crate::Error::format(message), part.number).to_string());
    }

    /// Whether a file other than `file` starts at `timestep`.
    fn starts_like_another(&self, file: usize, timestep: i64) -> bool {
        let mut starts = self.entries.iter().map(|entry| &entry.first);
        starts.any(|part| {
            part.number == 0 && part.file != file && part.span.timestep == Some(timestep)
        })
    }
}
