//! LAMMPS's `dump.%`: each rank writes its own atoms of every frame to a file of its own.
//!
//! Dumps are taken for ranks if they have the same timesteps, box and columns, and no id in common.
//! Their frames are joined as text, so that the reader of dumps sees one ordinary frame.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use indexmap::IndexMap;

use super::file::File;
use super::opening::Listing;
use super::{Entry, Part, Trajectory};
use crate::io::formats::lammps::dump;
use crate::model::Frame;
use crate::{Error, Result, interrupt, memory, warning};

/// How many frames are tried for one that is sound in all files.
const TRIES: usize = 4;

/// The frames of one file, or of the files of all ranks.
pub(super) struct Run {
    /// Their ids are still to be given.
    pub entries: Vec<Entry>,
    /// The number of files.
    pub files: usize,
    /// Why later frames are left out, if some rank lacks them.
    pub cut_off: Option<Error>,
}

pub(super) fn is_dump(file: &File) -> bool {
    file.format.name == dump::FORMAT.name
}

impl Trajectory {
    /// The runs that the files make up, in the order of their first files. It takes the spans.
    pub(super) fn runs(&self, listings: &mut [Listing]) -> Result<Vec<Run>> {
        let mut by_start = IndexMap::<i64, Vec<usize>>::new();
        for (file, listing) in listings.iter().enumerate() {
            let start = listing.spans.first().and_then(|span| span.timestep);
            if let Some(start) = start.filter(|_| is_dump(&self.files[file])) {
                by_start.entry(start).or_default().push(file);
            }
        }
        let frameless: Vec<usize> =
            (0..listings.len()).filter(|&file| listings[file].spans.is_empty()).collect();
        let mut runs: Vec<(usize, Run)> = Vec::new();
        // With `*` in the name there are files for each step, and parsing them all would double
        // the work. What held for the last so many files holds again; reading checks it anyway.
        let mut precedent = None;
        for files in by_start.values().filter(|files| files.len() > 1) {
            let Some(entries) = align(files, listings) else { continue };
            let verdict = match precedent {
                Some((count, verdict)) if count == files.len() && entries.len() == 1 => {
                    Some(verdict)
                }
                _ => self.are_ranks(&entries)?,
            };
            precedent = verdict.map(|verdict| (files.len(), verdict));
            if verdict != Some(false) {
                runs.push((files[0], self.join(files, entries, &frameless, listings)));
            }
        }
        for (file, listing) in listings.iter_mut().enumerate() {
            let spans = std::mem::take(&mut listing.spans).into_iter().enumerate();
            let entries = memory::collect(spans.map(|(number, span)| Entry {
                id: 0,
                first: Part { file, number, span },
                others: vec![],
            }));
            if !entries.is_empty() {
                runs.push((file, Run { entries, files: 1, cut_off: None }));
            }
        }
        runs.sort_by_key(|&(first_file, _)| first_file);
        let mut runs: Vec<Run> = runs.into_iter().map(|(_, run)| run).collect();
        self.find_missing_ranks(&mut runs);
        Ok(runs)
    }

    /// The run of the ranks' `files`, whose spans it takes.
    fn join(
        &self,
        files: &[usize],
        mut entries: Vec<Entry>,
        frameless: &[usize],
        listings: &mut [Listing],
    ) -> Run {
        let name = |file: &usize| self.files[*file].origin.shown();
        let is_rank = |file: &&usize| is_named_like(name(file), files.iter().map(name));
        let shortest = files.iter().min_by_key(|&&file| listings[file].spans.len());
        let longest = files.iter().map(|&file| listings[file].spans.len()).max().unwrap_or(0);
        let lacking = frameless.iter().find(is_rank).inspect(|_| entries.clear()).or(shortest);
        // One message stands for those of all ranks.
        let cuts = lacking.into_iter().chain(files).map(|&file| listings[file].cut_off.take());
        let cuts: Vec<Error> = cuts.flatten().collect();
        let cut_off = match lacking.filter(|_| entries.len() < longest) {
            Some(&file) => {
                let message = format!(
                    "this rank's file ends before this frame does, while another has {longest} frames"
                );
                Some(self.files[file].name(Error::format(message), entries.len()))
            }
            None => cuts.into_iter().next(),
        };
        files.iter().for_each(|&file| listings[file].spans.clear());
        Run { entries, files: files.len(), cut_off }
    }

    /// Whether the parts of these entries are ranks; `None` if nothing speaks for or against it.
    fn are_ranks(&self, entries: &[Entry]) -> Result<Option<bool>> {
        let is_sound = |entry: &&Entry| entry.parts().all(|part| part.span.damage.is_none());
        let is_shared =
            |entry: &Entry| entry.parts().filter(|part| part.span.atoms > 0).count() > 1;
        let sound = entries.iter().filter(is_sound);
        for entry in sound.clone().filter(|entry| is_shared(entry)).take(TRIES).chain(sound.take(1))
        {
            // What is doubtful in a frame is said when it is read.
            match warning::collect(|| self.are_apart(entry, is_shared(entry))).0 {
                Ok(true) if !is_shared(entry) => {}
                Err(Error::Format { .. }) => {}
                verdict => return verdict.map(Some),
            }
        }
        Ok(None)
    }

    /// Whether the parts of a frame have one box, the same columns, and if `by_ids` different ids.
    fn are_apart(&self, entry: &Entry, by_ids: bool) -> Result<bool> {
        let (mut first_layout, mut seen) = (None, HashSet::new());
        for part in entry.parts() {
            interrupt::check()?;
            let bytes = self.piece(part, &mut self.cursor(part.file)?)?.bytes;
            let layout = Text::of(&bytes)?.layout();
            if *first_layout.get_or_insert_with(|| layout.clone()) != layout {
                return Ok(false);
            }
            if by_ids && part.span.atoms > 0 {
                let _claim = memory::claim(bytes.len() + 128 * part.span.atoms + 32 * seen.len());
                let ids = self.files[part.file].reader.parse(&bytes, part.number)?.atom_ids;
                if !ids.is_some_and(|ids| ids.iter().all(|&id| seen.insert(id))) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Looks for runs with fewer files and fewer atoms than the one beside them. As the last step
    /// of a series, such a frame is cut off; elsewhere it gets a warning.
    fn find_missing_ranks(&self, runs: &mut [Run]) {
        let atoms = |run: &Run| run.entries.first().map(Entry::atoms);
        let mut warned = false;
        for place in 0..runs.len() {
            let run = &runs[place];
            let Some(first) = run.entries.first().map(|entry| &entry.first) else { continue };
            let file = &self.files[first.file];
            let beside =
                [place.wrapping_sub(1), place + 1].into_iter().filter_map(|at| runs.get(at));
            let fuller =
                beside.filter(|other| other.files > run.files && atoms(other) > atoms(run));
            let Some(ranks) = fuller.map(|other| other.files).max().filter(|_| is_dump(file))
            else {
                continue;
            };
            let message = format!("only {} of {ranks} ranks have a file for this frame", run.files);
            let fault = file.name(Error::format(message), 0);
            if place + 1 == runs.len() && run.entries.len() == 1 {
                runs[place] = Run { entries: vec![], files: run.files, cut_off: Some(fault) };
            } else if !std::mem::replace(&mut warned, true) {
                warning::warn(format!("{fault}, so it may lack atoms"));
            }
        }
    }
}

/// The frames that all `files` have, if their timesteps agree as far as each file goes.
fn align(files: &[usize], listings: &[Listing]) -> Option<Vec<Entry>> {
    let longest =
        files.iter().map(|&file| &listings[file].spans).max_by_key(|spans| spans.len())?;
    let (mut next, mut entries) = (vec![0; files.len()], Vec::new());
    for wanted in longest {
        let mut parts = Vec::with_capacity(files.len());
        for (&file, next) in files.iter().zip(&mut next) {
            let spans = &listings[file].spans;
            let fits = spans.get(*next).map(|span| {
                span.timestep.zip(wanted.timestep).is_none_or(|(step, wanted)| step == wanted)
            });
            match fits {
                Some(true) => *next += 1,
                // A damaged frame may have swallowed those behind it.
                _ if *next > 0 && spans[*next - 1].damage.is_some() => {}
                Some(false) => return None,
                None => return Some(entries),
            }
            parts.push(Part { file, number: *next - 1, span: spans[*next - 1].clone() });
        }
        let first = parts.remove(0);
        memory::push(&mut entries, Entry { id: 0, first, others: parts });
    }
    Some(entries)
}

/// Whether `name` differs from those of the `ranks` only in the number in which they differ.
fn is_named_like<'a>(name: &Path, ranks: impl Iterator<Item = &'a Path>) -> bool {
    fn words(name: &Path) -> Vec<&[u8]> {
        let bytes = name.as_os_str().as_encoded_bytes();
        bytes.chunk_by(|left, right| left.is_ascii_digit() == right.is_ascii_digit()).collect()
    }
    let (name, ranks) = (words(name), ranks.map(words).collect::<Vec<_>>());
    ranks.iter().all(|rank| rank.len() == name.len())
        && name.iter().enumerate().all(|(place, word)| {
            let varies = ranks.iter().any(|rank| rank[place] != ranks[0][place]);
            *word == ranks[0][place] || varies && word[0].is_ascii_digit()
        })
}

/// The text of one frame of a dump.
struct Text<'a> {
    bytes: &'a [u8],
    /// The line with the number of atoms.
    count: Range<usize>,
    /// Where the atoms start.
    rows: usize,
}

impl<'a> Text<'a> {
    fn of(bytes: &'a [u8]) -> Result<Self> {
        let (mut start, mut count, mut is_count) = (0, None, false);
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            let end = start + line.len();
            if std::mem::take(&mut is_count) {
                count = Some(start..end);
            }
            match (
                line.trim_ascii_start().strip_prefix(b"ITEM:").and_then(|rest| words(rest).next()),
                &count,
            ) {
                (Some(b"NUMBER"), _) => is_count = true,
                (Some(b"ATOMS" | b"NODES"), Some(count)) => {
                    return Ok(Self { bytes, count: count.clone(), rows: end });
                }
                _ => {}
            }
            start = end;
        }
        Err(Error::at(0, "expected ITEM: NUMBER OF ATOMS and ITEM: ATOMS"))
    }

    /// The box and the names of the columns, without their spacing.
    fn layout(&self) -> Vec<u8> {
        words(&self.bytes[self.count.end..self.rows]).collect::<Vec<_>>().join(&b' ')
    }
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// Has `parse` read the frames of all ranks as one, which has so many `atoms`. An error comes with
/// the place of the text that has it, and counts its bytes from the start of that.
pub(super) fn parse_joined(
    texts: &[&[u8]],
    atoms: usize,
    parse: impl Fn(&[u8]) -> Result<Frame>,
) -> Result<Frame, (usize, Error)> {
    let first = Text::of(texts[0]).map_err(|error| (0, error))?;
    let mut joined: Vec<u8> = memory::with_capacity(texts.iter().map(|text| text.len() + 24).sum());
    joined.extend(&first.bytes[..first.count.start]);
    joined.extend(format!("{atoms}\n").as_bytes());
    joined.extend(&first.bytes[first.count.end..first.rows]);
    // Where the rows of each rank start, in the joined text and in their own.
    let (mut starts, layout) = (Vec::new(), first.layout());
    for (place, bytes) in texts.iter().enumerate() {
        let text = Text::of(bytes).map_err(|error| (place, error))?;
        if text.layout() != layout {
            let message = "expected the box and the columns of the other ranks";
            return Err((place, Error::at(text.count.end, message)));
        }
        if !joined.ends_with(b"\n") {
            joined.push(b'\n');
        }
        starts.push((joined.len() as u64, text.rows as u64));
        joined.extend_from_slice(&bytes[text.rows..]);
    }
    parse(&joined).map_err(|error| {
        let mut place = 0;
        let error = error.located(|location| {
            location.byte = location.byte.map(|byte| {
                place = starts.partition_point(|&(start, _)| start <= byte).saturating_sub(1);
                (byte + starts[place].1).saturating_sub(starts[place].0)
            });
        });
        (place, error)
    })
}
