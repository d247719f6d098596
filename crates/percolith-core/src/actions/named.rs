//! Topologies and references, which later commands choose by tag, file name or place.

use std::path::Path;

use super::args::Args;
use crate::error::suggestion;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(super) enum Choice {
    Name(String),
    /// Counted from 0, as in cpptraj.
    Index(i64),
}

impl Choice {
    pub fn parse(args: &mut Args, name: &'static str, index: &'static str) -> Result<Option<Self>> {
        match (args.value(name)?, args.number(index)?) {
            (Some(_), Some(_)) => Err(Error::settings(format!("give {name} or {index}, not both"))),
            (name, index) => Ok(name.map(Self::Name).or(index.map(Self::Index))),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Named<T>(Vec<(Vec<String>, T)>);

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(vec![])
    }
}

impl<T> Named<T> {
    pub fn push(&mut self, path: &Path, tag: Option<String>, item: T) -> Result<()> {
        if let Some(tag) = tag.as_ref().filter(|tag| self.names().any(|name| name == *tag)) {
            return Err(Error::settings(format!("the name {tag} is already in use")));
        }
        let files = [Some(path.as_os_str()), path.file_name()].into_iter().flatten();
        let names = tag.into_iter().chain(files.map(|name| name.to_string_lossy().into_owned()));
        self.0.push((names.collect(), item));
        Ok(())
    }

    fn names(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flat_map(|(names, _)| names)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn first(&self) -> Option<&T> {
        self.0.first().map(|(_, item)| item)
    }

    pub fn get(&self, place: usize) -> &T {
        &self.0[place].1
    }

    pub fn get_mut(&mut self, place: usize) -> &mut T {
        &mut self.0[place].1
    }

    /// Each item with the name of its file.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.0.iter().map(|(names, item)| (names[names.len() - 1].as_str(), item))
    }

    /// The place of the item that the command `what` loaded.
    pub fn find(&self, what: &str, choice: &Choice) -> Result<usize> {
        let message = match choice {
            _ if self.0.is_empty() => format!("needs a {what} command before it"),
            Choice::Index(index) if (0..self.len() as i64).contains(index) => {
                return Ok(*index as usize);
            }
            Choice::Index(index) => {
                format!("there is no {what} {index}: they count from 0 to {}", self.len() - 1)
            }
            Choice::Name(name) => match self.0.iter().position(|(own, _)| own.contains(name)) {
                Some(place) => return Ok(place),
                None => format!("there is no {what} {name:?}{}", suggestion(name, self.names())),
            },
        };
        Err(Error::settings(message))
    }
}
