//! The header of a classic NetCDF file (versions 1, 2 and 5), which says where each variable lies.

use crate::io::binary::{Binary, Stop};
use crate::io::text::{decode, quote};
use crate::{Error, Result};

pub const DIMENSIONS: i32 = 10;
pub const VARIABLES: i32 = 11;
pub const ATTRIBUTES: i32 = 12;

pub const CHAR: i32 = 2;
pub const INT: i32 = 4;
pub const FLOAT: i32 = 5;
pub const DOUBLE: i32 = 6;
pub const INT64: i32 = 10;

/// What NetCDF puts where nothing has been written.
pub const FILL: f64 = 9.969_209_968_386_869e36;

/// The bytes of one value of each type, from type 1 on.
const SIZES: [usize; 11] = [1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8];

#[derive(Clone, Debug, Default)]
pub struct Attributes(Vec<(String, i32, Vec<u8>)>);

impl Attributes {
    pub fn text(&self, name: &str) -> Option<String> {
        let (.., bytes) = self.0.iter().find(|(known, kind, _)| known == name && *kind == CHAR)?;
        Some(decode(bytes).trim_matches(['\0', ' ']).into())
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        let (_, kind, bytes) = self.0.iter().find(|(known, ..)| known == name)?;
        let mut data = Binary::new(bytes, true);
        match *kind {
            FLOAT => data.f32().map(crate::io::binary::intended).ok(),
            DOUBLE => data.real(8).ok(),
            INT => data.i32().map(f64::from).ok(),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// Whether it has a value in each record.
    pub per_record: bool,
    /// Whether the first of its other dimensions counts the members of an ensemble.
    pub per_member: bool,
    /// Its other dimensions.
    pub shape: Vec<usize>,
    pub attributes: Attributes,
    pub kind: i32,
    /// The bytes of one number, and of all in one record.
    pub size: usize,
    pub len: usize,
    /// The offset of its first value in the file.
    pub begin: usize,
}

#[derive(Debug)]
pub struct Header {
    pub attributes: Attributes,
    pub variables: Vec<Variable>,
    /// The number of records, unless the writer left it open.
    pub records: Option<usize>,
}

struct Parser<'a> {
    data: Binary<'a>,
    /// The bytes of a count.
    count: usize,
}

impl Parser<'_> {
    fn count(&mut self, what: &str) -> Result<usize, Stop> {
        self.data.count(self.count, what)
    }

    fn name(&mut self) -> Result<String, Stop> {
        let len = self.count("the length of a name")?;
        Ok(decode(self.data.take_padded(len)?).into())
    }

    fn kind(&mut self) -> Result<(i32, usize), Stop> {
        let (start, kind) = (self.data.position(), self.data.i32()?);
        let size = SIZES.get((kind as usize).wrapping_sub(1));
        Ok((kind, *size.ok_or_else(|| Error::at(start, format!("expected a type, found {kind}")))?))
    }

    fn list<T>(
        &mut self,
        tag: i32,
        item: impl Fn(&mut Self) -> Result<T, Stop>,
    ) -> Result<Vec<T>, Stop> {
        let (start, found) = (self.data.position(), self.data.i32()?);
        match self.count("a list")? {
            len if found == tag || (found, len) == (0, 0) => (0..len).map(|_| item(self)).collect(),
            _ => Err(Error::at(start, format!("expected the tag {tag}, found {found}")).into()),
        }
    }

    fn attributes(&mut self) -> Result<Attributes, Stop> {
        let attribute = |parser: &mut Self| {
            let (name, (kind, size)) = (parser.name()?, parser.kind()?);
            let len = parser.count("an attribute")?.saturating_mul(size);
            Ok((name, kind, parser.data.take_padded(len)?.to_vec()))
        };
        self.list(ATTRIBUTES, attribute).map(Attributes)
    }

    fn variable(
        &mut self,
        dimensions: &[(String, usize)],
        offset_size: usize,
    ) -> Result<Variable, Stop> {
        let (start, name) = (self.data.position(), self.name()?);
        let (mut shape, mut per_member) = (Vec::new(), false);
        for _ in 0..self.count("the dimensions")? {
            let unknown =
                || Error::at(start, format!("{name:?} has a dimension that is not declared"));
            let (name, len) = dimensions.get(self.count("a dimension")?).ok_or_else(unknown)?;
            per_member |= name == "ensemble" && shape == [0] && *len > 0;
            shape.push(*len);
        }
        // The dimension that counts records has the length 0, and comes first.
        let per_record = shape.first() == Some(&0);
        shape.drain(..usize::from(per_record));
        let (attributes, (kind, size)) = (self.attributes()?, self.kind()?);
        self.data.take(self.count)?;
        let begin = self.data.count(offset_size, "an offset")?;
        let len = shape.iter().try_fold(size, |len, &factor| len.checked_mul(factor));
        let len = len.filter(|&len| (len as u64) < 1 << 40 && (begin as u64) < 1 << 60);
        let len = len.ok_or_else(|| Error::at(start, format!("{name:?} is impossibly large")))?;
        Ok(Variable { name, per_record, per_member, shape, attributes, kind, size, len, begin })
    }
}

impl Header {
    pub fn read(bytes: &[u8]) -> Result<Self, Stop> {
        let mut data = Binary::new(bytes, true);
        let (count, offset_size) = match data.take(4)? {
            b"CDF\x01" => (4, 4),
            b"CDF\x02" => (4, 8),
            b"CDF\x05" => (8, 8),
            b"\x89HDF" => {
                let message = "this is NetCDF-4 (HDF5), not the classic NetCDF that Amber writes; \
                    its format is netcdf4";
                return Err(Error::at(0, message).into());
            }
            other => {
                return Err(
                    Error::at(0, format!("expected \"CDF\", found {}", quote(other))).into()
                );
            }
        };
        let records = data.int(count)?.try_into().ok();
        let mut parser = Parser { data, count };
        let dimension = |parser: &mut Parser<'_>| Ok((parser.name()?, parser.count("a length")?));
        let dimensions = parser.list(DIMENSIONS, dimension)?;
        let attributes = parser.attributes()?;
        let variables =
            parser.list(VARIABLES, |parser| parser.variable(&dimensions, offset_size))?;
        Ok(Self { attributes, variables, records })
    }

    /// The number of members, if the file holds an ensemble.
    pub fn members(&self) -> Option<usize> {
        self.variables.iter().find(|variable| variable.per_member).map(|variable| variable.shape[0])
    }

    /// Narrows each variable of an ensemble to the values of one of its members.
    pub fn choose_member(&mut self, member: usize) {
        for variable in self.variables.iter_mut().filter(|variable| variable.per_member) {
            let members = variable.shape.remove(0);
            variable.len /= members;
            variable.begin += member.min(members - 1) * variable.len;
            variable.per_member = false;
        }
    }

    /// Where the first record starts, and the size of each.
    pub fn record_span(&self) -> (usize, usize) {
        let members = || self.variables.iter().filter(|variable| variable.per_record);
        let padded = members().map(|variable| variable.len.next_multiple_of(4));
        (
            members().map(|variable| variable.begin).min().unwrap_or(0),
            padded.fold(0, usize::saturating_add),
        )
    }
}
