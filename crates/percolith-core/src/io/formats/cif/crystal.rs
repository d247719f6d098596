//! The CIF of a crystal. Each block with sites is a frame: its cell, filled by symmetry.

use std::sync::Arc;

use super::block::Block;
use super::expansion::Expansion;
use super::operation::Operation;
use super::sites::{self, Site};
use super::space_group::Setting;
use super::tokens::Tokens;
use crate::io::text::{Cursor, decode};
use crate::io::{Context, Extent, Format, Input, Reader, compose};
use crate::model::vector::{dot, dual};
use crate::model::{Cell, Column, Frame, Labels};
use crate::{Error, Result, warning};

pub static FORMAT: Format = Format {
    name: "cif",
    title: "CIF",
    extensions: &["cif"],
    text: true,
    recognizes: |head| super::starts_with_block(head) && !super::is_macromolecular(head),
    open,
    create: None,
};

/// The most operations that a file may list: those of eight cells of the largest group.
const MAX_OPERATIONS: usize = 8 * 192;

const OPERATIONS: [&str; 2] = ["_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz"];
const HALL_SYMBOL: [&str; 2] = ["_space_group_name_hall", "_symmetry_space_group_name_hall"];
const NAME: [&str; 4] = [
    "_space_group_name_h-m_alt",
    "_symmetry_space_group_name_h-m",
    "_space_group_name_h-m_full",
    "_space_group_name_h-m_ref",
];
const NUMBER: [&str; 2] = ["_space_group_it_number", "_symmetry_int_tables_number"];
const SETTLE: &str = "space_group= (--space-group)";

#[derive(Debug)]
struct Cif {
    /// The space group that the caller gave.
    space_group: Option<String>,
}

fn open(_: Input<'_>, context: Context<'_>) -> Result<Option<Box<dyn Reader>>> {
    let space_group = context.options.space_group.clone();
    if let Some(name) = space_group.as_ref().filter(|name| Setting::named(name).is_empty()) {
        return Err(Error::settings(format!(
            "space_group must be a name or number such as \"P 21/c\" or \"227:2\", not {name:?}"
        )));
    }
    Ok(Some(Box::new(Cif { space_group })))
}

/// A block with its sites and its cell.
struct Crystal<'a> {
    block: &'a Block<'a>,
    sites: &'a [Site],
    cell: Cell,
}

impl Crystal<'_> {
    fn expand(&self, operations: &[Operation]) -> Result<Expansion> {
        Expansion::new(self.sites, operations, self.cell)
    }

    /// The operations that the block lists.
    fn listed_operations(&self) -> Result<Vec<Operation>> {
        let mut operations = Vec::new();
        for tag in OPERATIONS {
            for value in self.block.column(tag)?.iter().filter(|value| value.is_given()) {
                let expected = || value.expected("a symmetry operation such as -x,y+1/2,z");
                let operation = Operation::parse(value.text).ok_or_else(expected)?;
                if operations.len() == MAX_OPERATIONS {
                    return Err(value.expected(&format!("at most {MAX_OPERATIONS} operations")));
                }
                operations.push(operation);
            }
            if !operations.is_empty() {
                // Each site as it is stated comes before its images.
                operations.insert(0, Operation::IDENTITY);
                operations.dedup();
                break;
            }
        }
        Ok(operations)
    }

    /// The atoms by what the block says of its symmetry.
    fn by_stated_symmetry(&self) -> Result<Expansion> {
        let (block, listed) = (self.block, self.listed_operations()?);
        let named = block.value(&NAME)?.or(block.value(&NUMBER)?);
        if !listed.is_empty() {
            let found = self.expand(&listed)?;
            named.map_or(Ok(()), |name| self.check_list(&decode(name.text), &listed, &found))?;
            return Ok(found);
        }
        if block.mentions("_symop_") && block.mentions("magn") || block.mentions("_symop_ssg") {
            return Err(Error::at(0, "magnetic and modulated symmetry cannot be expanded"));
        }
        let hall = block.value(&HALL_SYMBOL)?;
        if let Some(setting) = hall.and_then(|it| Setting::with_hall_symbol(&decode(it.text))) {
            return self.expand(&setting.operations());
        }
        let Some(stated) = named.or(hall) else { return self.expand(&[Operation::IDENTITY]) };
        let mut name = decode(stated.text).trim().to_owned();
        let code = block.value(&["_space_group_it_coordinate_system_code"])?;
        if let Some([origin @ (b'1' | b'2'), ..]) = code.map(|code| code.text)
            && !name.contains(':')
        {
            name = format!("{name}:{}", char::from(*origin));
        }
        if let Some(hall) = hall.filter(|_| named.is_some()) {
            warning::warn(format!(
                "the Hall symbol {:?} of a CIF is not in the International Tables, so its space \
                 group is taken from its name, {name}: settle it with {SETTLE}",
                decode(hall.text)
            ));
        }
        self.by_name(&name, stated.offset)
    }

    /// Warns if the list of operations is too short for the group that the block names.
    fn check_list(&self, name: &str, listed: &[Operation], found: &Expansion) -> Result<()> {
        let mut sizes = Vec::new();
        for (_, operations) in self.fitting(Setting::named(name)) {
            if operations.len() <= listed.len() {
                return Ok(());
            }
            sizes.push(self.expand(&operations)?.atoms.len());
        }
        if let Some(size) = sizes.into_iter().min().filter(|&size| size > found.atoms.len()) {
            warning::warn(format!(
                "the operations that a CIF lists give {} atoms and are used, but its space group \
                 {name} would give {size}: settle it with {SETTLE}",
                found.atoms.len()
            ));
        }
        Ok(())
    }

    /// The settings that the shape of the cell allows, with their operations.
    fn fitting(&self, settings: Vec<Setting>) -> impl Iterator<Item = (Setting, Vec<Operation>)> {
        settings.into_iter().filter_map(|setting| {
            let operations = setting.operations();
            operations.iter().all(|it| it.fits(&self.cell)).then_some((setting, operations))
        })
    }

    /// The atoms by a name or number, which may leave the axes or the origin open.
    fn by_name(&self, name: &str, offset: usize) -> Result<Expansion> {
        let settings = Setting::named(name);
        let fault = if settings.is_empty() { "is unknown" } else { "does not fit the cell" };
        let mut readings = Vec::new();
        for (setting, operations) in self.fitting(settings) {
            readings.push((setting, self.expand(&operations)?));
        }
        let formula = sites::formula(self.block)?;
        let units = self.block.value(&["_cell_formula_units_z"])?.and_then(|it| it.number("").ok());
        let evidence: [&dyn Fn(&Expansion) -> bool; 2] =
            [&|found| found.has_multiplicities(self.sites), &|found| {
                !formula.is_empty() && found.has_formula(self.sites, &formula, units)
            }];
        for holds in evidence {
            if readings.iter().any(|(_, found)| holds(found)) {
                readings.retain(|(_, found)| holds(found));
            }
        }
        // The wrong origin takes sites off their special positions, and so makes more atoms.
        let standard = |&place: &usize| readings[place].0.has_axes_of(&readings[0].0);
        let places = (0..readings.len()).filter(standard).rev();
        let disorder = |found: &Expansion| (found.blurred.is_some(), found.atoms.len());
        let Some(place) = places.min_by_key(|&place| disorder(&readings[place].1)) else {
            let message = format!("the space group {name:?} {fault}: give another with {SETTLE}");
            return Err(Error::at(offset, message));
        };
        let (chosen, found) = readings.remove(place);
        if let Some((other, _)) = readings.iter().find(|(_, other)| !other.agrees_with(&found)) {
            warning::warn(format!(
                "the space group {name} of a CIF leaves its axes or origin open. It is taken as \
                 {:?}, but {:?} would give other atoms: settle it with {SETTLE}",
                chosen.name(),
                other.name()
            ));
        }
        Ok(found)
    }
}

impl Cif {
    /// The frame of a block; `None` if it has no sites.
    fn frame(&self, block: &Block<'_>) -> Result<Option<Frame>> {
        let mut sites = sites::read(block, "_atom_site_fract_")?;
        let is_cartesian = sites.is_empty();
        if is_cartesian {
            sites = sites::read(block, "_atom_site_cartn_")?;
        }
        if sites.is_empty() {
            return Ok(None);
        }
        if block.mentions("_atom_site_label_comp_id") {
            return Err(Error::at(
                0,
                "this block is of a macromolecule: read it as the format mmcif",
            ));
        }
        let mut frame = Frame::default();
        block.set_cell(&mut frame)?;
        let of_atoms: Vec<u32>;
        (of_atoms, frame.positions) = match frame.cell.filter(|cell| cell.volume() > 0.0) {
            None if is_cartesian => (0..).zip(sites.iter().map(|site| site.position)).unzip(),
            None => return Err(Error::at(0, "the block has fractional coordinates, but no cell")),
            Some(cell) => {
                let normals = dual(&cell.lattice);
                for site in sites.iter_mut().filter(|_| is_cartesian) {
                    site.position = normals.map(|normal| dot(normal, site.position));
                }
                let crystal = Crystal { block, sites: &sites, cell };
                let found = match &self.space_group {
                    Some(name) => crystal.by_name(name, 0)?,
                    None => crystal.by_stated_symmetry()?,
                };
                found.warn_of_merged_atoms(&sites);
                found.atoms.iter().map(|&(site, at)| (site as u32, cell.cartesian(at))).unzip()
            }
        };
        let text = |field: fn(&Site) -> &String| {
            Labels::from_codes(of_atoms.clone(), sites.iter().map(field).cloned())
        };
        let values: Vec<f64> =
            of_atoms.iter().map(|&site| sites[site as usize].occupancy).collect();
        super::warn_of_partial_sites(&values);
        frame.symbols = Arc::new(text(|site| &site.symbol));
        frame.attributes.insert("atom_type".into(), Column::Text(text(|site| &site.label)).into());
        frame.attributes.insert("occupancy".into(), Column::Float { values, width: 1 }.into());
        compose::set_title(&mut frame, block.name);
        Ok(Some(frame))
    }
}

impl Reader for Cif {
    fn measure(&self, input: Input<'_>, _: usize) -> Result<Option<Extent>> {
        if !input.complete {
            return Ok(None);
        }
        let mut tokens = Tokens(Cursor::new(input.bytes));
        let block = Block::read(&mut tokens, None)?;
        // Only symmetry tells how many atoms there are. Its warnings wait until the frame is read.
        let atoms = warning::collect(|| self.frame(&block)).0?.map(|frame| frame.len());
        let len = tokens.read()?.map_or(input.bytes.len(), |next| next.offset);
        Ok(Some(Extent { len, atoms }))
    }

    fn parse(&self, bytes: &[u8], _: usize) -> Result<Frame> {
        let block = Block::read(&mut Tokens(Cursor::new(bytes)), None)?;
        self.frame(&block)?.ok_or_else(|| Error::at(0, "expected a block with sites"))
    }
}
