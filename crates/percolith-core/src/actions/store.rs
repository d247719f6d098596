//! What the commands of a pipeline share: data sets, data files and reference frames.

use std::path::Path;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::Host;
use super::action::{Halt, Step};
use super::args::Args;
use super::data::{Axis, DataFiles, DataSet, Format, Out, Selector, SetId, Values};
use super::inputs::Parm;
use super::named::{Choice, Named};
use super::outputs::Trajout;
use crate::error::suggestion;
use crate::io::paths::Inputs;
use crate::measure::Group;
use crate::model::{Frame, Topology};
use crate::select::{Mask, indices};
use crate::{Error, Result};

/// The data sets of a pipeline, and what actions need to make them.
#[derive(Debug, Default)]
pub struct Store {
    pub(super) sets: Vec<DataSet>,
    pub(super) files: DataFiles,
    pub(super) parms: Named<Parm>,
    /// The number of threads for an analysis, if not all.
    pub(super) threads: Option<usize>,
    /// Whether an analysis needs the frames of the next run.
    pub(super) keeps_frames: bool,
    pub(super) references: Named<Arc<Frame>>,
    /// The files that were read, which no output may replace.
    pub(super) inputs: Inputs,
    /// The keys of the stored coordinates that were [fitted](Step::fitted).
    pub(super) fitted: std::collections::HashSet<String>,
    /// The names of the stored coordinates that stand for files, and that no action changes.
    pub(super) read_only: std::collections::HashSet<String>,
    /// The places of the references that the next run will make.
    pub(super) promised_references: Vec<usize>,
    /// The trajectories and topologies that the waiting actions will write.
    pub(super) promised_trajectories: Vec<Trajout>,
    pub(super) promised_topologies: Vec<std::path::PathBuf>,
    /// The variables of the script.
    pub(super) variables: IndexMap<String, String>,
    /// The member of the ensemble whose actions are at work.
    pub(super) member: Option<usize>,
    /// The number of topologies, which default names count along with references and sets.
    pub(super) topologies: usize,
    /// Each name that a command has taken, though its sets may come later, and the member.
    names: IndexSet<(String, Option<usize>)>,
    /// The identity of each set.
    keys: std::collections::HashSet<String>,
    warnings: IndexSet<String>,
    delivered: usize,
    /// The tables that wait for the host.
    unshown: Vec<String>,
    /// For sets whose index counts otherwise than in cpptraj, what sorts them into its order.
    pub(super) ranks: std::collections::HashMap<SetId, [u32; 2]>,
}

impl Store {
    /// A copy without the data, on which commands can be tried.
    pub(super) fn rehearsal(&self) -> Self {
        let (files, references, names) =
            (self.files.clone(), self.references.clone(), self.names.clone());
        let (inputs, topologies) = (self.inputs.clone(), self.topologies);
        let (parms, keeps_frames) = (self.parms.clone(), self.keeps_frames);
        Self {
            files,
            parms,
            keeps_frames,
            references,
            names,
            inputs,
            topologies,
            promised_references: self.promised_references.clone(),
            variables: self.variables.clone(),
            ..Self::default()
        }
    }

    /// Forgets the data sets and the files that they go to.
    pub(super) fn clear_sets(&mut self) {
        (self.sets, self.files, self.names, self.keys) = Default::default();
        (self.fitted, self.read_only, self.variables) = Default::default();
    }

    /// The set with exactly this key.
    pub(super) fn find(&self, key: &str) -> Option<SetId> {
        self.keys.contains(key).then(|| self.sets.iter().position(|set| set.key() == key))?
    }

    /// All data sets, oldest first.
    pub fn sets(&self) -> &[DataSet] {
        &self.sets
    }

    /// The sets that a pattern `name[aspect]:index%member` selects.
    pub fn select(&self, pattern: &str) -> Result<Vec<SetId>> {
        DataSet::select(&self.sets, pattern)
    }

    /// The sets of all `patterns`, each of which must select some.
    pub(super) fn select_all(&self, patterns: &[String]) -> Result<Vec<SetId>> {
        let mut ids = vec![];
        for pattern in patterns {
            let found = self.select(pattern)?;
            if found.is_empty() {
                let hint = suggestion(pattern, self.sets.iter().map(DataSet::key));
                return Err(Error::settings(format!("there is no data set {pattern:?}{hint}")));
            }
            ids.extend(found);
        }
        Ok(ids)
    }

    /// Takes the words that are left as patterns, each of which must fit a name that is taken.
    pub(super) fn patterns(&self, args: &mut Args) -> Result<Vec<String>> {
        let patterns = args.rest()?;
        if patterns.is_empty() {
            return Err(Error::settings("needs a data set"));
        }
        patterns.iter().try_for_each(|pattern| self.expect(pattern, args))?;
        Ok(patterns)
    }

    /// Fails unless `pattern` can select a set, now or after the run.
    pub(super) fn expect(&self, pattern: &str, args: &Args) -> Result<()> {
        let (selector, names) =
            (Selector::parse(pattern)?, self.names.iter().map(|(name, _)| name));
        // The number in a default name depends on how many sets earlier runs have made.
        let stem = |name: &str| name.rsplit_once("_0").map(|(stem, _)| stem.to_owned());
        let alike = |name: &String| stem(name).is_some() && stem(name) == stem(pattern);
        if names.clone().any(|name| selector.fits_name(name) || alike(name)) {
            return Ok(());
        }
        let hint = Some(suggestion(pattern, names)).filter(|hint| !hint.is_empty());
        let hint = hint.unwrap_or_else(|| args.suggestion(pattern));
        Err(Error::settings(format!("{pattern:?} is neither a keyword nor a data set{hint}")))
    }

    /// Whether a command has taken this name.
    pub(super) fn has_name(&self, name: &str) -> bool {
        self.names.iter().any(|(taken, _)| taken == name)
    }

    /// Takes the name that was given, else one such as `Dis_00002`.
    pub fn name(&mut self, given: Option<String>, stem: &str) -> Result<String> {
        let own = self.sets.iter().filter(|set| set.member.is_none() || set.member == self.member);
        // An average is both a reference and a set.
        let references = self.references.iter().filter(|(name, _)| !self.has_name(name));
        let count = own.count()
            + self.topologies
            + references.count()
            + self.variables.len()
            + usize::from(self.keeps_frames);
        let free = |name: &String| !self.names.contains(&(name.clone(), self.member));
        let default = || (count..).map(|number| format!("{stem}_{number:05}")).find(free);
        let name = given.or_else(default).unwrap_or_default();
        if name.is_empty() || name.contains(['[', ']', ':', '%', '*', '?']) {
            return Err(Error::settings(format!(
                "{name:?} cannot name a data set: it is empty or has one of [ ] : % * ?"
            )));
        }
        if !self.names.insert((name.clone(), self.member)) {
            return Err(Error::settings(format!("the data set name {name:?} is already in use")));
        }
        Ok(name)
    }

    /// Adds a set, which goes to the file `out` too.
    pub fn add(&mut self, mut set: DataSet, out: Option<&Out>) -> Result<SetId> {
        set.member = self.member;
        if !self.keys.insert(set.key()) {
            return Err(Error::settings(format!("the data set {} exists already", set.key())));
        }
        let id = self.sets.len();
        if let Some(out) = out {
            self.files.check_new(out, &self.inputs)?;
            self.files.attach(out, &set, id)?;
        }
        self.names.insert((set.name.clone(), self.member));
        self.sets.push(set);
        Ok(id)
    }

    /// Gives a set its values.
    pub fn fill(&mut self, id: SetId, values: Values) {
        self.sets[id].values = values;
    }

    /// Sets one row of a series. Rows before it that were never set are missing.
    pub fn record(&mut self, id: SetId, row: usize, value: f64) {
        if let Values::Series { values, .. } = &mut self.sets[id].values {
            let missing = (row + 1).saturating_sub(values.len());
            crate::memory::reserve(values, missing);
            values.resize(values.len() + missing, f64::NAN);
            values[row] = value;
        }
    }

    /// Adds 1 to the newest row of a series, or starts that row with 1.
    pub(super) fn count(&mut self, id: SetId, row: usize) {
        let before = self.sets[id].values.numbers().get(row).copied();
        self.record(id, row, before.unwrap_or(0.0) + 1.0);
    }

    /// Puts 0 in each of these rows of a series that has no value yet.
    pub(super) fn fill_gaps(&mut self, id: SetId, rows: &[usize]) {
        for &row in rows.iter().rev() {
            if self.sets[id].values.numbers().get(row).is_none_or(|value| value.is_nan()) {
                self.record(id, row, 0.0);
            }
        }
    }

    /// Gives a set texts that its files show without quotes.
    pub(super) fn fill_words(&mut self, id: SetId, axis: Axis, values: Vec<String>) {
        let width = values.iter().map(|word| word.chars().count()).max().unwrap_or(0);
        self.sets[id].format = Format::words(width);
        self.fill(id, Values::Text { axis, values });
    }

    /// Adds a table to the file `path`. Without one, the host will show it.
    pub(super) fn report(&mut self, path: Option<&Path>, text: &str) {
        match path {
            Some(path) => self.files.append_report(path, text),
            None => self.unshown.push(text.into()),
        }
    }

    /// Records the values that `measure` gives for each frame, one for each of `sets`.
    pub(super) fn measure<const N: usize>(
        &mut self,
        sets: &[SetId],
        steps: &mut [Step],
        measure: impl Fn(&mut Frame) -> Result<[f64; N]> + Send + Sync,
    ) -> Result<()> {
        let rows = super::action::each(steps, |step| Ok((step.number, measure(&mut step.frame)?)))?;
        for (number, row) in rows {
            sets.iter().zip(row).for_each(|(&id, value)| self.record(id, number, value));
        }
        Ok(())
    }

    /// Issues a warning, unless it has been issued before.
    pub fn warn(&mut self, message: String) {
        self.warnings.insert(message);
    }

    /// Hands the host the warnings and tables that it has not had yet.
    pub(super) fn deliver(&mut self, host: &mut dyn Host) -> Result<()> {
        std::mem::take(&mut self.unshown).iter().try_for_each(|text| host.show(text))?;
        let first = std::mem::replace(&mut self.delivered, self.warnings.len());
        self.warnings.as_slice()[first..].iter().try_for_each(|message| host.warn(message))
    }

    /// The reference frame that the keywords `reference`, `ref` or `refindex` choose.
    pub(super) fn reference(&self, args: &mut Args) -> Result<Option<Arc<Frame>>> {
        let first = args.flag("reference").then_some(Choice::Index(0));
        let choice = match (first, Choice::parse(args, "ref", "refindex")?) {
            (Some(_), Some(_)) => return Err(Error::settings("give reference or ref, not both")),
            (first, named) => first.or(named),
        };
        let found = choice.map(|choice| self.references.find("reference", &choice)).transpose()?;
        if found.is_some_and(|place| self.promised_references.contains(&place)) {
            return Err(Error::settings("that average is not made yet: put run before this line"));
        }
        Ok(found.map(|place| Arc::clone(self.references.get(place))))
    }

    /// The atoms of a mask, which may be none. Its distances are measured in the first reference if
    /// that has as many atoms, as in cpptraj, else in `frame`.
    pub(super) fn any_flags(&self, mask: &Mask, frame: &Frame) -> Result<Vec<bool>> {
        let reference = self.references.first().filter(|own| own.len() == frame.len());
        match reference.filter(|_| mask.needs_positions()) {
            Some(own) => mask.flags(&Frame { positions: own.positions.clone(), ..frame.clone() }),
            None => mask.flags(frame),
        }
    }

    /// The atoms of a mask. If there are none, the action is skipped.
    pub(super) fn flags(&self, mask: &Mask, frame: &Frame) -> Result<Vec<bool>, Halt> {
        let flags = self.any_flags(mask, frame)?;
        if flags.contains(&true) {
            return Ok(flags);
        }
        Err(Halt::Skip(format!("the mask {mask} selects no atoms")))
    }

    /// [`Store::flags`] as indices.
    pub(super) fn atoms(&self, mask: &Mask, frame: &Frame) -> Result<Vec<u32>, Halt> {
        Ok(indices(&self.flags(mask, frame)?))
    }

    /// [`Store::atoms`], weighted by `mass` or all alike.
    pub(super) fn group(&self, mask: &Mask, frame: &Frame, mass: bool) -> Result<Group, Halt> {
        Ok(weighted(self.atoms(mask, frame)?, &Topology::outline(frame), mass))
    }
}

/// `atoms`, weighted by `mass` or all alike. Atoms without any mass, such as virtual sites, count
/// alike too.
pub(super) fn weighted(atoms: Vec<u32>, topology: &Topology, mass: bool) -> Group {
    let mass = mass && atoms.iter().any(|&atom| topology.mass(atom) > 0.0);
    Group::new(atoms, |atom| if mass { topology.mass(atom) } else { 1.0 })
}
