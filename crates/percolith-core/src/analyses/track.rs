//! Clusters that keep their identity from frame to frame.

use crate::Result;
use crate::engine::{AnalysisKind, Build, Network, Sequential};
use crate::record::{Output, Record, Shape, Table};
use crate::study::Tracker;

pub static KIND: AnalysisKind = AnalysisKind {
    name: "track",
    summary: "Follow clusters from frame to frame: births, splits, merges and deaths.",
    options: &[],
    build: Build::Sequential(|_| Ok(Box::<Tracks>::default())),
};

#[derive(Debug, Default)]
struct Tracks {
    tracker: Tracker,
    lives: Vec<Life>,
    /// The number of frames so far.
    frames: u32,
}

/// The place of a track's first frame, its number of frames, and its largest size.
#[derive(Clone, Copy, Debug)]
struct Life {
    first: u32,
    frames: u32,
    largest: u32,
}

impl Sequential for Tracks {
    fn outputs(&self) -> Vec<Output> {
        vec![
            Output::new(Shape::Scalar, "event_count", "events"),
            Output::new(Shape::Rows, "tracks", "the track and the size of each cluster"),
            Output::new(Shape::Rows, "events", "the beginnings and ends of tracks"),
            Output::new(Shape::Rows, "track_lifetimes", "how many frames each track lasts"),
        ]
    }

    fn push(&mut self, network: &Network<'_>, record: &mut Record) -> Result<()> {
        let events = self.tracker.advance(&network.scene.frame, network.clusters)?;
        record.scalar("event_count", events.len() as f64);
        let tracks = Table::default()
            .integers("track", self.tracker.tracks().iter().map(|&track| track as i64))
            .integers("size", network.clusters.sizes().iter().copied());
        record.rows("tracks", tracks);
        let events = Table::default()
            .texts("kind", events.iter().map(|event| event.kind.name()))
            .integers("track", events.iter().map(|event| event.track as i64))
            .integers("other", events.iter().map(|event| event.other.map_or(-1, |other| other as i64)));
        record.rows("events", events);
        for (&track, &size) in self.tracker.tracks().iter().zip(network.clusters.sizes()) {
            // Tracks are numbered as they begin.
            let known = self.lives.len().max(track as usize + 1);
            self.lives.resize(known, Life { first: self.frames, frames: 0, largest: 0 });
            let life = &mut self.lives[track as usize];
            (life.frames, life.largest) = (life.frames + 1, life.largest.max(size));
        }
        self.frames += 1;
        Ok(())
    }

    fn finish(&mut self, record: &mut Record) -> Result<()> {
        let lives = || self.lives.iter();
        let is_censored = |life: &Life| life.first == 0 || life.first + life.frames == self.frames;
        let table = Table::default()
            .integers("track", 0..self.lives.len() as i64)
            .integers("lifetime", lives().map(|life| life.frames))
            .integers("largest", lives().map(|life| life.largest))
            .integers("censored", lives().map(is_censored));
        record.rows("track_lifetimes", table);
        Ok(())
    }
}
