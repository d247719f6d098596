//! Which sets go to which file, in which format.

use std::path::{Path, PathBuf};

use super::sheet::Layout;
use super::{DataSet, Format, Selector, SetId, Values, columns, csv, gnuplot, grace, opendx};
use crate::actions::Host;
use crate::actions::args::{Args, unpacked};
use crate::actions::outputs::Trajout;
use crate::actions::store::Store;
use crate::io::paths::{Inputs, same_file};
use crate::io::write_file;
use crate::{Error, Result, memory};

/// About the memory that a number takes, with its coordinates, while its file is laid out.
const BYTES_PER_NUMBER: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FileType {
    Columns,
    Csv,
    Grace,
    Gnuplot,
    OpenDx,
    Picture,
}

impl FileType {
    const KEYWORDS: [(&str, Self); 5] = [
        ("dat", Self::Columns),
        ("csv", Self::Csv),
        ("grace", Self::Grace),
        ("gnu", Self::Gnuplot),
        ("opendx", Self::OpenDx),
    ];

    /// What the extension says; `None` for those of cpptraj's other formats.
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.to_string_lossy().to_lowercase();
        match unpacked(&name).rsplit_once('.').map_or("", |(_, extension)| extension) {
            "csv" => Some(Self::Csv),
            "agr" | "xmgr" => Some(Self::Grace),
            "gnu" => Some(Self::Gnuplot),
            "dx" => Some(Self::OpenDx),
            "png" | "svg" => Some(Self::Picture),
            "grid" | "xplor" | "ccp4" | "evecs" | "vectraj" | "cmatrix" | "nc" | "pdf" => None,
            _ => Some(Self::Columns),
        }
    }

    fn holds(self, values: &Values) -> bool {
        match values {
            Values::Grid { .. } => !matches!(self, Self::Grace | Self::Gnuplot),
            _ => self != Self::OpenDx,
        }
    }
}

/// A data file as one command names it.
#[derive(Clone, Debug)]
pub struct Out {
    path: PathBuf,
    named_type: Option<FileType>,
    layout: Layout,
}

impl Out {
    /// The file `path`, in the format that its extension says.
    pub fn new(path: PathBuf) -> Self {
        Self { path, named_type: None, layout: Layout::default() }
    }

    /// Where the file goes.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The like of this file whose name starts with `prefix`, in the same folder.
    pub(in crate::actions) fn prefixed(&self, prefix: &str) -> Self {
        let mut name = std::ffi::OsString::from(prefix);
        name.push(self.path.file_name().unwrap_or_default());
        Self { path: self.path.with_file_name(name), ..self.clone() }
    }

    /// The same file with a row for each set.
    pub(in crate::actions) fn inverted(self) -> Self {
        Self { layout: Layout { invert: true, ..self.layout }, ..self }
    }

    /// `path` with the keywords about files that `args` has.
    pub(in crate::actions) fn with_options(path: PathBuf, args: &mut Args) -> Result<Self> {
        Ok(Self {
            path,
            named_type: args.choice(&FileType::KEYWORDS)?,
            layout: Layout::parse(args)?,
        })
    }

    /// The file after `keyword`.
    pub(in crate::actions) fn parse(
        args: &mut Args,
        keyword: &'static str,
    ) -> Result<Option<Self>> {
        args.path(keyword)?.map(|path| Self::with_options(path, args)).transpose()
    }

    /// The file that comes first among the arguments, without a keyword.
    pub(in crate::actions) fn leading(args: &mut Args) -> Result<Option<Self>> {
        args.leading_path().map(|path| Self::with_options(path, args)).transpose()
    }

    /// The format, if `set` fits it. Coordinates go to a trajectory format instead.
    fn file_type(&self, set: &DataSet) -> Result<FileType> {
        let (path, key, form) = (self.path.display(), set.key(), set.values.form());
        match self.named_type.or(FileType::of(&self.path)) {
            Some(file_type) if file_type.holds(&set.values) => Ok(file_type),
            Some(_) => {
                Err(Error::settings(format!("{path} cannot hold {key}, which is {form} data")))
            }
            None => Err(Error::settings(format!(
                "{path}: this format is not supported for data; \
                 use .dat, .csv, .agr, .gnu, .dx, .png or .svg"
            ))),
        }
    }
}

#[derive(Clone, Debug)]
enum Entry {
    Set(SetId),
    /// Looked up when the file is written.
    Pattern(String),
}

#[derive(Clone, Debug)]
struct DataFile {
    out: Out,
    entries: Vec<Entry>,
    /// Text that an action has laid out itself.
    report: String,
    /// Whether a run has written it. The script may then read it back, and it is still an output.
    written: bool,
}

impl DataFile {
    fn new(out: Out, entries: Vec<Entry>) -> Self {
        Self { out, entries, report: String::new(), written: false }
    }
}

/// The files that are written at the end of each run.
#[derive(Clone, Debug, Default)]
pub(in crate::actions) struct DataFiles {
    files: Vec<DataFile>,
    precisions: Vec<(Selector, Format)>,
}

impl DataFiles {
    /// The place of the file that `path` leads to, by whatever name.
    fn place(&self, path: &Path) -> Option<usize> {
        let spelt_alike = self.paths().position(|known| known == path);
        spelt_alike.or_else(|| self.paths().position(|known| same_file(known, path)))
    }

    /// Where the files go.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.out.path())
    }

    /// Those of them that no run has written yet.
    pub fn unwritten(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter(|file| !file.written).map(|file| file.out.path())
    }

    /// Notes that a run has written all files, or in a rehearsal that it would have.
    pub fn mark_written(&mut self) {
        self.files.iter_mut().for_each(|file| file.written = true);
    }

    /// Fails if `out` is not yet among the files, and is one of `inputs`.
    pub fn check_new(&self, out: &Out, inputs: &Inputs) -> Result<()> {
        self.place(&out.path).map_or_else(|| inputs.check(&out.path), |_| Ok(()))
    }

    fn open(&mut self, out: &Out) -> &mut DataFile {
        let place = self.place(&out.path).unwrap_or_else(|| {
            self.files.push(DataFile::new(out.clone(), vec![]));
            self.files.len() - 1
        });
        let file = &mut self.files[place];
        file.out.named_type = out.named_type.or(file.out.named_type);
        file.out.layout.update(&out.layout);
        file
    }

    pub fn attach(&mut self, out: &Out, set: &DataSet, id: SetId) -> Result<()> {
        out.file_type(set)?;
        self.open(out).entries.push(Entry::Set(id));
        Ok(())
    }

    pub fn attach_patterns(&mut self, out: &Out, patterns: Vec<String>) {
        self.open(out).entries.extend(patterns.into_iter().map(Entry::Pattern));
    }

    /// Makes a file known before its sets exist.
    pub fn announce(&mut self, out: &Out) {
        self.open(out);
    }

    pub fn append_report(&mut self, path: &Path, text: &str) {
        self.open(&Out::new(path.into())).report.push_str(text);
    }

    /// Applies the keywords of `out` to the files that it names, which `*` does for all. False if
    /// there is no such file.
    pub fn change(&mut self, out: &Out) -> bool {
        let (place, name) = (self.place(&out.path), out.path.as_os_str());
        let paths: Vec<PathBuf> = (self.paths().enumerate())
            .filter(|&(index, path)| {
                name == "*" || place.map_or(path.file_name() == Some(name), |place| index == place)
            })
            .map(|(_, path)| path.to_owned())
            .collect();
        for path in &paths {
            self.open(&Out { path: path.clone(), ..out.clone() });
        }
        name == "*" || !paths.is_empty()
    }

    /// Sets the precision of a file; false if there is no such file.
    pub fn set_file_precision(&mut self, path: &Path, format: Format) -> bool {
        let named = |file: &DataFile| file.out.path.file_name() == Some(path.as_os_str());
        let place = self.place(path).or(self.files.iter().position(named));
        place.map(|place| self.files[place].out.layout.precision = Some(format)).is_some()
    }

    pub fn set_precision(&mut self, pattern: &str, format: Format) -> Result<()> {
        self.precisions.push((Selector::parse(pattern)?, format));
        Ok(())
    }
}

/// Writes every data file. One that fails does not keep the others from being written.
pub(in crate::actions) fn write_all(store: &mut Store, host: &mut dyn Host) -> Result<()> {
    let mut outcome = Ok(());
    for file in store.files.files.clone() {
        host.poll()?;
        outcome = outcome.and(write(&file, store, host));
    }
    outcome
}

/// Writes the sets of `patterns` to one file at once.
pub(in crate::actions) fn write_now(
    out: Out,
    patterns: &[String],
    store: &mut Store,
    host: &mut dyn Host,
) -> Result<()> {
    let entries = store.select_all(patterns)?.into_iter().map(Entry::Set).collect();
    write(&DataFile::new(out, entries), store, host)
}

/// The sets of a file that have data, as the file shows them.
fn contents(file: &DataFile, store: &mut Store) -> Result<Vec<DataSet>> {
    let (path, mut ids) = (file.out.path.display(), indexmap::IndexSet::new());
    for entry in &file.entries {
        match entry {
            Entry::Set(id) => ids.extend([*id]),
            Entry::Pattern(pattern) => match store.select(pattern)? {
                none if none.is_empty() => {
                    store.warn(format!("{path}: there is no data set {pattern}"))
                }
                found => ids.extend(found),
            },
        }
    }
    ids.sort_by(|&a, &b| store.sets[a].member.cmp(&store.sets[b].member));
    let mut sets = vec![];
    for id in ids {
        let _claim = memory::claim(size_of_val(store.sets[id].values.numbers()));
        let mut set = store.sets[id].clone();
        if set.values.is_empty() {
            store.warn(format!("{path}: the data set {} is empty, so it is left out", set.key()));
            continue;
        }
        if let Some((_, size)) = store.files.precisions.iter().rfind(|(own, _)| own.selects(&set)) {
            set.format = set.format.resized(*size);
        }
        sets.push(file.out.layout.apply(set));
    }
    Ok(sets)
}

fn write(file: &DataFile, store: &mut Store, host: &mut dyn Host) -> Result<()> {
    let (mut sets, Out { path, layout, .. }) = (contents(file, store)?, &file.out);
    let is_frames = |set: &DataSet| matches!(set.values, Values::Frames(_));
    if !sets.is_empty() && sets.iter().all(is_frames) && file.report.is_empty() {
        return write_frames(path, &sets, store, host);
    }
    let mut file_type = None;
    for set in &sets {
        if is_frames(set) {
            let (path, key) = (path.display(), set.key());
            return Err(Error::settings(format!(
                "{path}: the coordinates {key} need a file of their own"
            )));
        }
        file_type = Some(file.out.file_type(set)?);
    }
    if file_type != Some(FileType::Columns) {
        sets = sets.into_iter().flat_map(DataSet::components).collect();
    }
    let numbers: usize = sets.iter().map(|set| set.values.numbers().len()).sum();
    let _claim = memory::claim(numbers.saturating_mul(BYTES_PER_NUMBER));
    let title = path.file_name().unwrap_or_default().to_string_lossy();
    let text = match file_type {
        None if file.report.is_empty() => return Ok(()),
        None => String::new(),
        Some(FileType::Columns) => columns::write(&sets, layout),
        Some(FileType::Csv) => csv::write(&sets, layout),
        Some(FileType::Grace) => grace::write(&sets, layout),
        Some(FileType::Gnuplot) => gnuplot::write(&sets, layout, &title),
        Some(FileType::OpenDx) => opendx::write(&sets),
        Some(FileType::Picture) if !file.report.is_empty() => {
            let path = path.display();
            return Err(Error::settings(format!("{path} cannot hold both a picture and a table")));
        }
        Some(FileType::Picture) => {
            return write_file(path, &host.plot(path, sets, layout.ylabel.as_deref())?);
        }
    };
    write_file(path, (text + &file.report).as_bytes())
}

fn write_frames(
    path: &Path,
    sets: &[DataSet],
    store: &mut Store,
    host: &mut dyn Host,
) -> Result<()> {
    let plan = Trajout::parse(path.into(), None, &mut Args::new(&[], ""), store)?;
    let mut writing = plan.start(None, None)?;
    let stored = sets.iter().filter_map(|set| match &set.values {
        Values::Frames(frames) => Some((frames, store.fitted.contains(&set.key()))),
        _ => None,
    });
    let frames =
        stored.flat_map(|(frames, fitted)| frames.iter().map(move |frame| (frame, fitted)));
    for (number, (frame, fitted)) in frames.collect::<Vec<_>>().into_iter().enumerate() {
        host.poll()?;
        writing.write_frame(number, frame, fitted, store)?;
    }
    writing.finish(store)
}
