//! Clusters that keep their identity from frame to frame.

use crate::Result;
use crate::engine::{AnalysisKind, Build, Network, Sequential};
use crate::record::{Output, Record, Shape, Table};
use crate::study::Tracker;

pub static KIND: AnalysisKind = AnalysisKind {
    name: "track",
    summary: "Follow clusters from frame to frame: births, splits, merges and deaths.",
    options: &[],
    build: Build::Sequential(|_| Ok(Box::<Tracker>::default())),
};

impl Sequential for Tracker {
    fn outputs(&self) -> Vec<Output> {
        vec![
            Output::new(Shape::Scalar, "event_count", "events"),
            Output::new(Shape::Rows, "tracks", "the track and the size of each cluster"),
            Output::new(Shape::Rows, "events", "the beginnings and ends of tracks"),
        ]
    }

    fn push(&mut self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let events = self.advance(&network.scene.frame, network.clusters)?;
        record.scalar("event_count", events.len() as f64);
        let tracks = Table::default()
            .integers("track", self.tracks().iter().map(|&track| track as i64))
            .integers("size", network.clusters.sizes().iter().copied());
        record.rows("tracks", tracks);
        let events = Table::default()
            .texts("kind", events.iter().map(|event| event.kind.name()))
            .integers("track", events.iter().map(|event| event.track as i64))
            .integers("other", events.iter().map(|event| event.other.map_or(-1, |other| other as i64)));
        record.rows("events", events);
        Ok(())
    }
}
