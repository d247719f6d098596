//! How often each hydrogen bond is seen, and the tables of `avgout` and `solvout`.

use indexmap::IndexMap;

use crate::actions::builtin::prelude::*;
use crate::measure::HydrogenBond;

/// One bond over all frames.
pub(super) struct Record {
    /// Acceptor, hydrogen and donor.
    labels: [String; 3],
    count: usize,
    distances: f64,
    angles: f64,
    series: Option<SetId>,
}

impl Record {
    pub fn new(labels: [String; 3], series: Option<SetId>) -> Self {
        Self { labels, series, count: 0, distances: 0.0, angles: 0.0 }
    }
}

/// Bonds by the atoms that tell them apart.
#[derive(Default)]
pub(super) struct Tally(IndexMap<[u32; 2], Record>);

impl Tally {
    /// Counts a bond of the frame `number`. If it is a new one, `open` gets its place.
    pub fn count(
        &mut self,
        key: [u32; 2],
        bond: &HydrogenBond,
        number: usize,
        store: &mut Store,
        open: impl FnOnce(usize, &mut Store) -> Result<Record>,
    ) -> Result<()> {
        let place = match self.0.get_index_of(&key) {
            Some(place) => place,
            None => self.0.insert_full(key, open(self.0.len(), store)?).0,
        };
        let record = &mut self.0[place];
        record.count += 1;
        record.distances += bond.distance;
        record.angles += bond.angle;
        record.series.inspect(|&id| store.count(id, number));
        Ok(())
    }

    /// Completes the series with the frames that lack their bond.
    pub fn fill_gaps(&self, seen: &[usize], store: &mut Store) {
        self.0.values().filter_map(|record| record.series).for_each(|id| store.fill_gaps(id, seen));
    }

    /// The most frequent bonds first, and among those the shortest. `counted` heads the counts.
    pub fn table(&self, counted: &str, width: usize, frames: usize) -> String {
        let mut records: Vec<&Record> = self.0.values().collect();
        records.sort_by(|a, b| b.count.cmp(&a.count).then(a.distances.total_cmp(&b.distances)));
        let names = |[a, h, d]: [&str; 3]| format!("{a:<width$} {h:>width$} {d:>width$}");
        let mut text = names(["#Acceptor", "DonorH", "Donor"]);
        text += &format!(" {counted:>8}         Frac      AvgDist       AvgAng\n");
        for Record { labels, count, distances, angles, .. } in records {
            let (names, times) = (names(labels.each_ref().map(String::as_str)), *count as f64);
            let (share, distance, angle) =
                (times / frames as f64, distances / times, angles / times);
            text += &format!("{names} {count:8} {share:12.4} {distance:12.4} {angle:12.4}\n");
        }
        text
    }
}
