//! `nativecontacts`: which contacts of a reference a frame still has, and which new ones.

mod contacts;
mod reports;

use std::collections::HashMap;
use std::sync::Arc;

use self::contacts::{Contact, Sides};
use self::reports::Reports;
use super::prelude::*;
use crate::measure::Gap;

struct NativeContacts {
    name: String,
    sides: Sides,
    /// Without one, the first frame is the reference.
    reference: Option<Arc<Frame>>,
    skip_native: bool,
    /// The numbers of native and of other contacts.
    counts: [SetId; 2],
    /// The shortest and the longest distance, if they are asked for.
    extremes: [Option<SetId>; 2],
    reports: Reports,
    /// The topology of the reference and its atoms on each side, which name the contacts.
    named_by: Option<(Arc<Topology>, [Vec<u32>; 2])>,
    /// The native contacts in ascending order, and the others in the order of their appearance.
    contacts: [Vec<Contact>; 2],
    /// The place of each of the others.
    places: HashMap<[u32; 2], usize>,
    /// The number of each frame that was searched.
    seen: Vec<usize>,
}

pub fn new(args: &mut Args, store: &mut Store) -> Result<Box<dyn Action>> {
    let (out, name) = (Out::parse(args, "out")?, args.value("name")?);
    let (reference, skip_native) = (store.reference(args)?, args.flag("skipnative"));
    if args.flag("first") && reference.is_some() {
        return Err(Error::settings("give first or a reference, not both"));
    }
    let extremes = ["mindist", "maxdist"].map(|aspect| args.flag(aspect).then_some(aspect));
    let mut reports = Reports::parse(args, skip_native)?;
    let (sides, name) = (Sides::parse(args)?, store.name(name, "Contacts")?);
    let mut add = |set: DataSet| store.add(set, out.as_ref());
    let counts = [add(counts(&name).aspect("native"))?, add(counts(&name).aspect("nonnative"))?];
    let [shortest, longest] = extremes.map(|aspect| {
        aspect
            .map(|aspect| add(DataSet::per_frame(&name, Kind::Distance).aspect(aspect)))
            .transpose()
    });
    let extremes = [shortest?, longest?];
    reports.add_sets(&name, store)?;
    let (named_by, contacts, places, seen) = Default::default();
    Ok(Box::new(NativeContacts {
        name,
        sides,
        reference,
        skip_native,
        counts,
        extremes,
        reports,
        named_by,
        contacts,
        places,
        seen,
    }))
}

impl NativeContacts {
    /// Starts a contact, which is native if `kind` is 0, and gives its place.
    fn open(&mut self, kind: usize, pair: [u32; 2], store: &mut Store) -> Result<usize> {
        let Some((topology, sides)) = &self.named_by else { return Ok(0) };
        let (atoms, place) =
            ([0, 1].map(|k| sides[k][pair[k] as usize]), self.contacts[kind].len());
        let mut contact = Contact::new(pair, atoms);
        contact.series = self.reports.series(&self.name, kind, place, &contact, topology, store)?;
        crate::memory::push(&mut self.contacts[kind], contact);
        Ok(place)
    }

    fn count(&mut self, gaps: &[Gap], number: usize, store: &mut Store) -> Result<()> {
        let (mut next, mut native) = (0, 0);
        for &(pair, distance) in gaps {
            let natives = &mut self.contacts[0];
            next += natives[next..].iter().take_while(|native| native.pair < pair).count();
            if let Some(contact) = natives.get_mut(next).filter(|native| native.pair == pair) {
                contact.count(distance, number, store);
                native += 1;
            } else if self.reports.needs_others() {
                let place = match self.places.get(&pair) {
                    Some(&place) => place,
                    None => {
                        let place = self.open(1, pair, store)?;
                        *self.places.entry(pair).or_insert(place)
                    }
                };
                self.contacts[1][place].count(distance, number, store);
            }
        }
        store.record(self.counts[0], number, native as f64);
        store.record(self.counts[1], number, (gaps.len() - native) as f64);
        Ok(())
    }
}

impl Action for NativeContacts {
    fn set_up(&mut self, frame: &Frame, store: &mut Store) -> Result<(), Halt> {
        if self.named_by.is_none() {
            let loaded = self.reference.take();
            let reference = loaded.as_deref().unwrap_or(frame);
            let chosen = self.sides.set_up(reference, store);
            if chosen.is_err() {
                self.reference = loaded;
                return chosen;
            }
            self.named_by = Some((Topology::outline(reference), self.sides.atoms.clone()));
            if !self.skip_native {
                for (pair, _) in self.sides.contacts(reference)? {
                    self.open(0, pair, store)?;
                }
            }
        }
        self.sides.set_up(frame, store)?;
        let sizes = |sides: &[Vec<u32>; 2]| sides.each_ref().map(Vec::len);
        if self.named_by.as_ref().is_some_and(|first| sizes(&first.1) != sizes(&self.sides.atoms)) {
            let reason = "the masks select other numbers of atoms than in the reference";
            return Err(Halt::Skip(reason.into()));
        }
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], store: &mut Store) -> Result<()> {
        let found = each(steps, |Step { number, frame, .. }| {
            let gaps = self.sides.contacts(frame)?;
            let mut extremes = [f64::NAN; 2];
            if self.extremes[0].is_some() {
                let least = gaps.iter().map(|gap| gap.1).reduce(f64::min);
                extremes[0] = least.map_or_else(|| self.sides.extreme(frame, false), Ok)?;
            }
            if self.extremes[1].is_some() {
                extremes[1] = self.sides.extreme(frame, true)?;
            }
            Ok((*number, gaps, extremes))
        })?;
        for (number, gaps, extremes) in found {
            self.seen.push(number);
            self.count(&gaps, number, store)?;
            for (set, value) in self.extremes.iter().zip(extremes) {
                set.inspect(|&id| store.record(id, number, value));
            }
        }
        Ok(())
    }

    fn finish(&mut self, store: &mut Store) -> Result<()> {
        let Some((topology, atoms)) = self.named_by.take().filter(|_| !self.seen.is_empty()) else {
            return Ok(());
        };
        self.sides.atoms = atoms;
        self.reports.finish(&self.name, &self.sides, &self.contacts, &topology, &self.seen, store)
    }
}
