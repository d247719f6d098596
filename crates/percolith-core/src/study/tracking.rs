//! Clusters that keep their identity from frame to frame.

use std::cmp::Reverse;

use crate::cluster::Clusters;
use crate::model::Frame;
use crate::{Error, Result, memory};

/// What happened to a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// It begins, from atoms that were in no cluster.
    Birth,
    /// It ends, and its atoms are in no cluster.
    Death,
    /// It ends, and most of its atoms go to another.
    Merge,
    /// It begins, mostly from atoms of another.
    Split,
}

impl EventKind {
    /// The name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Birth => "birth",
            Self::Death => "death",
            Self::Merge => "merge",
            Self::Split => "split",
        }
    }
}

/// The beginning or the end of a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    /// What happened.
    pub kind: EventKind,
    /// The track that begins or ends.
    pub track: u64,
    /// The track that it merges into or splits from.
    pub other: Option<u64>,
}

/// Follows the clusters of one connectivity. Tracks are numbered as they begin.
///
/// Clusters of consecutive frames are paired by the atoms that they share, the largest overlap
/// first. Atoms are known by their ids if the frames have any, else by their places.
#[derive(Clone, Debug, Default)]
pub struct Tracker {
    /// The id and the cluster of each clustered atom of the last frame, by id; `None` at first.
    members: Option<Vec<(i64, usize)>>,
    tracks: Vec<u64>,
    begun: u64,
}

impl Tracker {
    /// The track of each cluster of the last frame.
    pub fn tracks(&self) -> &[u64] {
        &self.tracks
    }

    /// Takes the next frame, and gives what happened since the last. The first has no events.
    pub fn advance(&mut self, frame: &Frame, clusters: &Clusters) -> Result<Vec<Event>> {
        let _claim = memory::claim_atoms(frame.len() + 2 * (clusters.len() + self.tracks.len()));
        let members = members(frame, clusters)?;
        let overlaps = overlaps(self.members.as_deref().unwrap_or_default(), &members);
        let mut tracks = vec![None; clusters.len()];
        let mut goes_on = vec![false; self.tracks.len()];
        let (mut source, mut destination) = (vec![None; tracks.len()], vec![None; goes_on.len()]);
        for (before, now) in overlaps {
            source[now].get_or_insert(self.tracks[before]);
            destination[before].get_or_insert(now);
            if !goes_on[before] && tracks[now].is_none() {
                (goes_on[before], tracks[now]) = (true, Some(self.tracks[before]));
            }
        }

        let mut events = Vec::new();
        let begin = |(track, other): (Option<u64>, Option<u64>)| {
            track.unwrap_or_else(|| {
                let kind = other.map_or(EventKind::Birth, |_| EventKind::Split);
                events.push(Event { kind, track: self.begun, other });
                self.begun += 1;
                self.begun - 1
            })
        };
        let tracks: Vec<u64> = tracks.into_iter().zip(source).map(begin).collect();
        for before in (0..goes_on.len()).filter(|&before| !goes_on[before]) {
            let other = destination[before].map(|now| tracks[now]);
            let kind = other.map_or(EventKind::Death, |_| EventKind::Merge);
            events.push(Event { kind, track: self.tracks[before], other });
        }
        self.tracks = tracks;
        Ok(self.members.replace(members).map_or_else(Vec::new, |_| events))
    }
}

fn members(frame: &Frame, clusters: &Clusters) -> Result<Vec<(i64, usize)>> {
    let labels = clusters.labels();
    if labels.len() != frame.len() {
        return Err(Error::settings("the clusters were found in another frame"));
    }
    let sorted = |ids: &mut dyn Iterator<Item = i64>| {
        let clustered =
            ids.zip(labels).filter_map(|(id, &label)| Some((id, label.try_into().ok()?)));
        let mut members: Vec<(i64, usize)> = clustered.collect();
        members.sort_unstable();
        members
    };
    Ok(match frame.distinct_ids() {
        Some(ids) => sorted(&mut ids.iter().copied()),
        None => sorted(&mut (0..)),
    })
}

/// The pairs of an earlier and a later cluster that share atoms, those that share most first.
fn overlaps(before: &[(i64, usize)], now: &[(i64, usize)]) -> Vec<(usize, usize)> {
    let mut earlier = before.iter().peekable();
    let mut shared = Vec::new();
    for &(id, cluster) in now {
        while earlier.next_if(|(other, _)| *other < id).is_some() {}
        shared.extend(earlier.next_if(|(other, _)| *other == id).map(|&(_, was)| (was, cluster)));
    }
    shared.sort_unstable();
    let mut pairs: Vec<_> = shared
        .chunk_by(|left, right| left == right)
        .map(|same| (Reverse(same.len()), same[0]))
        .collect();
    pairs.sort_unstable();
    pairs.into_iter().map(|(_, pair)| pair).collect()
}
