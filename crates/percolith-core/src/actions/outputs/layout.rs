//! The keywords that belong to one format, and when a file is laid out as by cpptraj.

use std::path::Path;

use crate::actions::args::Args;
use crate::error::choose;
use crate::io::Writer;
use crate::io::cpptraj::{
    Mol2Writer, NetcdfWriter, PdbLayout, PdbWriter, XyzLayout, XyzRows, XyzTitles, XyzWriter,
};
use crate::model::{Frame, Topology};
use crate::{Error, Result};

/// The widest column of numbers.
const MAX_WIDTH: usize = 64;

/// How the frames of one file are laid out.
#[derive(Clone, Debug)]
pub enum Layout {
    /// As wherever Percolith writes this format.
    Usual,
    Pdb(PdbLayout),
    Mol2,
    /// The layout that the keywords ask for, if there are any.
    Xyz(Option<XyzLayout>),
    /// One NetCDF file with so many members.
    Ensemble(usize),
}

impl Layout {
    /// `xyz_words` are the values of `ftype` and `titletype`.
    pub fn parse(
        args: &mut Args,
        path: &Path,
        format: &str,
        titled: bool,
        xyz_words: [Option<String>; 2],
    ) -> Result<Self> {
        match format {
            "xyz" => Self::of_xyz(args, xyz_words, path.to_string_lossy().contains(".extxyz")),
            _ if xyz_words != [None, None] => {
                Err(Error::settings("ftype and titletype are for XYZ files"))
            }
            "pdb" => Self::of_pdb(args, titled),
            "mol2" => Ok(Self::Mol2),
            _ => Ok(Self::Usual),
        }
    }

    fn of_pdb(args: &mut Args, titled: bool) -> Result<Self> {
        let chain = args.value("chainid")?.map(|text| {
            let wrong = || Error::settings(format!("chainid must be one character, not {text:?}"));
            text.parse().ok().filter(|letter| matches!(letter, ' '..='~')).ok_or_else(wrong)
        });
        // Extra points are always written.
        args.flag("include_ep");
        Ok(Self::Pdb(PdbLayout {
            titled,
            chain: chain.transpose()?,
            space_group: args.value("sg")?,
            models: args.flag("model"),
            no_ter: args.flag("noter"),
            ter_advances: args.flag("teradvance"),
            renumbered: args.flag("topresnum"),
            bonds: args.flag("conect"),
        }))
    }

    fn of_xyz(
        args: &mut Args,
        [row_word, title_word]: [Option<String>; 2],
        extended: bool,
    ) -> Result<Self> {
        let rows =
            [("namexyz", XyzRows::Named), ("atomxyz", XyzRows::Numbered), ("xyz", XyzRows::Bare)];
        let titles =
            [("none", XyzTitles::None), ("single", XyzTitles::First), ("perframe", XyzTitles::All)];
        let rows = row_word.map(|word| choose("ftype", &word, &rows)).transpose()?;
        let titles = title_word.map(|word| choose("titletype", &word, &titles)).transpose()?;
        let mut size = |keyword| match args.number::<i64>(keyword)?.map(usize::try_from) {
            None => Ok(None),
            Some(Ok(size @ ..=MAX_WIDTH)) => Ok(Some(size)),
            Some(_) => Err(Error::settings(format!("{keyword} must be from 0 to {MAX_WIDTH}"))),
        };
        let (width, decimals) = (size("width")?, size("prec")?);
        if rows.is_none() && titles.is_none() && width.or(decimals).is_none() {
            return Ok(if extended { Self::Usual } else { Self::Xyz(None) });
        }
        let (rows, titles) = (rows.unwrap_or_default(), titles.unwrap_or_default());
        Ok(Self::Xyz(Some(XyzLayout { rows, titles, width, decimals })))
    }

    /// The writer for a file that starts with `first`, unless it is the usual one. Unless a
    /// topology file names its residues, a frame needs the usual one to keep its bonds and types.
    pub fn writer(&self, first: &Frame, several: bool) -> Option<Box<dyn Writer>> {
        let described = first.origin().is_some() && Topology::has_residues(first);
        match self {
            Self::Pdb(layout) if described || *layout != PdbLayout::default() => {
                let models = layout.models || several;
                Some(Box::new(PdbWriter::new(PdbLayout { models, ..layout.clone() })))
            }
            Self::Mol2 if described => Some(Box::<Mol2Writer>::default()),
            Self::Xyz(layout) if described || layout.is_some() => {
                Some(Box::new(XyzWriter(layout.unwrap_or_default())))
            }
            Self::Ensemble(members) => Some(Box::new(NetcdfWriter::of_ensemble(*members))),
            Self::Usual | Self::Pdb(_) | Self::Mol2 | Self::Xyz(_) => None,
        }
    }
}
