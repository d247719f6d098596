//! One or more files as one sequence of frames.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::index::{Indexer, Span};
use super::source::{Bytes, Source, Stored, Window, changed};
use super::{Context, Format, OpenOptions, Reader, naming, paths, registry, text};
use crate::model::Frame;
use crate::{Error, Result, parallel};

/// What is known of a frame without reading it.
#[derive(Clone, Copy, Debug)]
pub struct FrameInfo<'a> {
    /// Its index in the whole trajectory, which an excerpt remembers.
    pub id: usize,
    /// Its number of atoms.
    pub atoms: usize,
    /// Where it starts in the unpacked file.
    pub offset: u64,
    /// Its size in the unpacked file.
    pub len: usize,
    /// Its file, unless it came from memory.
    pub path: Option<&'a Path>,
    /// The format of that file.
    pub format: &'static Format,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Entry {
    id: usize,
    file: usize,
    /// Its index in that file.
    number: usize,
    span: Span,
}

/// What is needed to open a file again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Origin {
    /// As the user gave it.
    path: Option<PathBuf>,
    absolute: PathBuf,
    stored_len: u64,
    /// The text behind its last frame.
    epilogue: Vec<u8>,
}

#[derive(Debug)]
struct File {
    origin: Origin,
    format: &'static Format,
    reader: Box<dyn Reader>,
}

/// The one file that is open. The others are opened again when their turn comes, so that there may
/// be more of them than a process can hold open.
struct Current {
    file: usize,
    source: Source,
    window: Option<Window>,
}

#[derive(Serialize, Deserialize)]
struct Excerpt {
    options: OpenOptions,
    files: Vec<Origin>,
    entries: Vec<Entry>,
}

/// Frames that are read when asked for, from any thread.
///
/// In a plain file any frame is one seek away. A compressed one is unpacked from its start whenever
/// a frame lies before the last one read.
pub struct Trajectory {
    options: OpenOptions,
    topology: Option<Frame>,
    files: Vec<File>,
    entries: Vec<Entry>,
    warnings: Vec<String>,
    current: Mutex<Option<Current>>,
    shared: naming::Shared,
}

impl std::fmt::Debug for Trajectory {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Trajectory({} frames in {} files)", self.len(), self.files.len())
    }
}

impl Trajectory {
    /// Opens files, in which `~` and wildcards work, and finds their frames.
    pub fn open(paths: &[impl AsRef<Path>], options: &OpenOptions) -> Result<Self> {
        Self::open_with(paths, options, None)
    }

    /// [`Trajectory::open`] with a topology that [`read_topology`] has read already.
    pub fn open_with(
        paths: &[impl AsRef<Path>],
        options: &OpenOptions,
        topology: Option<&Frame>,
    ) -> Result<Self> {
        let mut trajectory = Self::empty(options, topology)?;
        for pattern in paths {
            for path in paths::expand(pattern.as_ref())? {
                let absolute = std::path::absolute(&path).unwrap_or_else(|_| path.clone());
                let origin = Origin { path: Some(path), absolute, ..Origin::default() };
                trajectory.add(origin.open(options)?, origin)?;
            }
        }
        trajectory.finish()
    }

    /// The trajectory in the content of a file. Only a topology is read from a path.
    pub fn from_bytes(bytes: Vec<u8>, options: &OpenOptions) -> Result<Self> {
        let mut trajectory = Self::empty(options, None)?;
        trajectory
            .add(Source::new(Stored::Memory(bytes), options.max_unpacked)?, Origin::default())?;
        trajectory.finish()
    }

    /// Paths and byte offsets of some frames, as JSON for another process.
    pub fn excerpt(&self, frames: &[usize]) -> Result<String> {
        let mut files = indexmap::IndexSet::new();
        let entries = frames.iter().map(|&frame| {
            let entry = self.entry(frame)?;
            Ok(Entry { file: files.insert_full(entry.file).0, ..entry.clone() })
        });
        let entries = entries.collect::<Result<_>>()?;
        let files: Vec<_> = files.iter().map(|&file| self.files[file].origin.clone()).collect();
        if files.iter().any(|origin| origin.path.is_none()) {
            return Err(Error::settings("a trajectory in memory cannot go to another process"));
        }
        serde_json::to_string(&Excerpt { options: self.options.clone(), files, entries })
            .map_err(|cause| Error::settings(format!("the paths cannot be passed on: {cause}")))
    }

    /// The frames of [`Trajectory::excerpt`], without searching their files again.
    pub fn from_excerpt(json: &str) -> Result<Self> {
        let Excerpt { options, files, entries } = serde_json::from_str(json)
            .map_err(|cause| Error::settings(format!("not an excerpt of a trajectory: {cause}")))?;
        let mut trajectory = Self { entries, ..Self::empty(&options, None)? };
        for origin in files {
            let source = origin.open(&options)?;
            let (mut file, _) = trajectory.file(&source, origin)?;
            file.reader.read_epilogue(&file.origin.epilogue);
            trajectory.files.push(file);
        }
        let last = trajectory.entries.iter().map(|entry| entry.file).max();
        last.map_or(Ok(()), |last| Error::check_index("file", last, trajectory.files.len()))?;
        Ok(trajectory)
    }

    fn empty(options: &OpenOptions, topology: Option<&Frame>) -> Result<Self> {
        options.format.as_deref().map(registry::named).transpose()?;
        let mut options = options.clone();
        let topology = match (topology, &options.topology) {
            (None, Some(path)) => Some(read_topology(path, &options)?),
            (known, _) => known.cloned(),
        };
        options.topology =
            options.topology.and_then(|path| std::path::absolute(paths::expand_home(&path)).ok());
        let current = Mutex::default();
        Ok(Self {
            options,
            topology,
            files: vec![],
            entries: vec![],
            warnings: vec![],
            current,
            shared: naming::Shared::default(),
        })
    }

    /// Reads the header of a file.
    fn file(&self, source: &Source, origin: Origin) -> Result<(File, Window)> {
        let format = match &self.options.format {
            _ if source.head().is_empty() => Err(Error::format("the file is empty")),
            Some(name) => registry::named(name),
            None => registry::detect(origin.path.as_deref(), source.head()),
        };
        let format = format.map_err(|error| origin.name(error))?;
        let context = Context { options: &self.options, topology: self.topology.as_ref() };
        let open = || {
            let mut window = source.window()?;
            window.grow(0)?;
            loop {
                if let Some(reader) = (format.open)(window.view(source.start()), context)? {
                    return Ok((reader, window));
                }
                if format.text {
                    text::check_lines(window.view(source.start()).bytes)?;
                }
                if !window.grow(0)? {
                    return Err(Error::format("the file ends inside its header"));
                }
            }
        };
        let (reader, window) =
            open().map_err(|error| origin.name(place(error, format, source, source.start())))?;
        Ok((File { origin, format, reader }, window))
    }

    fn add(&mut self, source: Source, origin: Origin) -> Result<()> {
        let origin = Origin { stored_len: source.stored_len(), ..origin };
        let (mut file, window) = self.file(&source, origin)?;
        let start = source.start() + file.reader.header_len() as u64;
        let indexer = Indexer { window, format: file.format, reader: &*file.reader };
        let index = indexer.index(start, self.options.skip_bad_frames);
        let index = index.map_err(|error| file.origin.name(error))?;

        file.reader.read_epilogue(&index.epilogue);
        file.origin.epilogue = index.epilogue;

        let whole = index.spans.len();
        let sound = index.spans.first().filter(|span| span.damage.is_none());
        if let Some((span, topology)) = sound.zip(self.topology.as_ref()) {
            naming::check_count(span.atoms, topology)
                .map_err(|error| file.locate(error, &source, 0, 0))?;
        }
        if let Some(damage) = index.spans.last().and_then(|span| span.damage.as_ref())
            && !self.options.skip_bad_frames
        {
            return Err(file.locate(damage.error(), &source, whole - 1, 0));
        }
        if let Some(damage) = index.cut_off {
            let error = file.locate(damage.error(), &source, whole, 0);
            if self.options.strict || whole + self.len() == 0 {
                return Err(error);
            }
            self.warnings.push(format!("{error}; it is left out"));
        }
        let (first, place) = (self.len(), self.files.len());
        let entry = |(number, span)| Entry { id: first + number, file: place, number, span };
        self.entries.extend(index.spans.into_iter().enumerate().map(entry));
        self.files.push(file);
        self.current = Mutex::new(Some(Current { file: place, source, window: None }));
        Ok(())
    }

    fn finish(self) -> Result<Self> {
        match self.files.first() {
            None => Err(Error::settings("a trajectory needs at least one file")),
            Some(file) if self.is_empty() => {
                Err(file.origin.name(Error::format("the file has no frame")))
            }
            Some(_) => Ok(self),
        }
    }

    /// The number of frames.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are no frames, which only an excerpt can have.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// One message for each file whose last frame is cut off.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether no file is a bare topology, whose one frame has every atom at zero.
    pub fn has_positions(&self) -> bool {
        self.files.iter().all(|file| file.reader.has_positions())
    }

    /// Whether writing to `path` would replace one of the files or the topology.
    pub fn reads(&self, path: &Path) -> bool {
        let files = self.files.iter().map(|file| &file.origin.absolute);
        paths::Inputs::from_iter(files.chain(&self.options.topology)).holds(path)
    }

    /// What the index knows of a frame.
    pub fn info(&self, frame: usize) -> Result<FrameInfo<'_>> {
        let Entry { id, file, span, .. } = self.entry(frame)?;
        let File { origin, format, .. } = &self.files[*file];
        let Span { offset, len, atoms, .. } = *span;
        Ok(FrameInfo { id: *id, atoms, offset, len, path: origin.path.as_deref(), format })
    }

    /// Reads a frame.
    pub fn read(&self, frame: usize) -> Result<Frame> {
        self.fetch(frame)?.parse()
    }

    /// Every frame in turn.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Result<Frame>> {
        (0..self.len()).map(|frame| self.read(frame))
    }

    /// Reads frames on all threads, each with its own outcome.
    pub fn read_many(&self, frames: &[usize]) -> Vec<Result<Frame>> {
        let fetched = frames.iter().map(|&frame| self.fetch(frame));
        parallel::map(fetched, |raw| raw?.parse())
    }

    /// Every frame, read on all threads.
    pub fn read_all(&self) -> Result<Vec<Frame>> {
        let (all, mut frames) = ((0..self.len()).collect::<Vec<_>>(), Vec::new());
        while frames.len() < all.len() {
            let rest = &all[frames.len()..];
            for frame in self.read_many(&rest[..self.batch(rest)]) {
                frames.push(frame?);
            }
        }
        Ok(frames)
    }

    /// How many of `frames` to read at once: enough for all threads, within a bounded memory.
    pub fn batch(&self, frames: &[usize]) -> usize {
        const ATOMS: usize = 1 << 16;
        const MOST_ATOMS: usize = 1 << 21;
        let threads = parallel::threads();
        let mut atoms = 0;
        let wanted = frames.iter().enumerate().take_while(|&(count, &frame)| {
            atoms += self.entries.get(frame).map_or(0, |entry| entry.span.atoms);
            count == 0 || atoms <= if count < threads { MOST_ATOMS } else { ATOMS * threads }
        });
        wanted.count()
    }

    /// The bytes of a frame. Fetch in order on one thread and parse on many: a compressed file is
    /// then unpacked once.
    pub fn fetch(&self, frame: usize) -> Result<RawFrame<'_>> {
        let entry = self.entry(frame)?;
        let (file, span) = (&self.files[entry.file], &entry.span);
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        let Current { source, window, .. } = match current.take() {
            Some(open) if open.file == entry.file => current.insert(open),
            _ => current.insert(Current {
                file: entry.file,
                source: file.origin.open(&self.options)?,
                window: None,
            }),
        };
        if let Some(damage) = &span.damage {
            return Err(file.locate(damage.error(), source, entry.number, 0));
        }
        let window = match window.take() {
            Some(ahead) if ahead.reaches(span.offset) => window.insert(ahead),
            _ => window.insert(source.window()?),
        };
        let bytes = window.take(span.offset, span.len);
        let bytes = bytes.map_err(|error| file.locate(error, source, entry.number, 0))?;
        Ok(RawFrame { trajectory: self, entry, source: source.clone(), bytes })
    }

    fn entry(&self, frame: usize) -> Result<&Entry> {
        Error::check_index("frame", frame, self.len()).map(|()| &self.entries[frame])
    }
}

/// A frame that has been fetched but not parsed.
#[derive(Debug)]
pub struct RawFrame<'a> {
    trajectory: &'a Trajectory,
    entry: &'a Entry,
    source: Source,
    bytes: Bytes,
}

impl RawFrame<'_> {
    /// The frame as its file has it, unpacked.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Parses the frame.
    pub fn parse(self) -> Result<Frame> {
        let Entry { file, number, span, .. } = self.entry;
        let file = &self.trajectory.files[*file];
        let parse = || {
            let mut frame = file.reader.parse(&self.bytes, *number)?;
            naming::rename(&mut frame, &self.trajectory.options.type_map);
            match &self.trajectory.topology {
                Some(topology) => naming::attach(&mut frame, topology)?,
                None => {
                    self.trajectory.shared.apply(&mut frame);
                }
            }
            frame.validate().map_err(|error| Error::format(error.to_string()))?;
            Ok(frame)
        };
        parse().map_err(|error| file.locate(error, &self.source, *number, span.offset))
    }
}

impl Origin {
    fn open(&self, options: &OpenOptions) -> Result<Source> {
        let shown = self.path.as_deref().unwrap_or(&self.absolute);
        let stored = Stored::open(&self.absolute).map_err(Error::io(shown))?;
        let shrank = (stored.len() as u64) < self.stored_len;
        if shrank { Err(changed()) } else { Source::new(stored, options.max_unpacked) }
            .map_err(|error| self.name(error))
    }

    fn name(&self, error: Error) -> Error {
        error.located(|location| location.path.clone_from(&self.path))
    }
}

impl File {
    /// Completes the location of an error in the bytes that start at `offset`.
    fn locate(&self, error: Error, source: &Source, frame: usize, offset: u64) -> Error {
        let error = place(error, self.format, source, offset);
        self.origin.name(error).located(|location| location.frame = Some(frame))
    }
}

/// Turns the byte of an error, counted from `offset`, into a byte or a line of the file.
fn place(error: Error, format: &Format, source: &Source, offset: u64) -> Error {
    error.located(|location| {
        location.byte = location.byte.map(|byte| offset + byte);
        if format.text {
            location.line = location.byte.take().and_then(|byte| source.line_at(byte));
        }
    })
}

/// The first frame of a file, for its names, residues and bonds. Of `options`, the type map and the
/// atom style apply.
pub fn read_topology(path: &Path, options: &OpenOptions) -> Result<Frame> {
    let options = OpenOptions {
        type_map: options.type_map.clone(),
        atom_style: options.atom_style.clone(),
        units: options.units.clone(),
        con_angles: options.con_angles.clone(),
        ..OpenOptions::default()
    };
    Trajectory::open(&[path], &options)?.read(0)
}
