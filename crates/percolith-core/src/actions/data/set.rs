//! One data set.

use std::sync::Arc;

use super::Format;
use crate::model::{Frame, Vec3};

/// The place of a set among those of its pipeline.
pub type SetId = usize;

/// What the numbers of a set are. Angles and torsions are degrees, and average as such.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Kind {
    #[default]
    Plain,
    Distance,
    Angle,
    Torsion,
}

impl Kind {
    /// Each kind with its name.
    pub const ALL: [(&str, Self); 4] = [
        ("plain", Self::Plain),
        ("distance", Self::Distance),
        ("angle", Self::Angle),
        ("torsion", Self::Torsion),
    ];

    /// Whether values repeat every 360 degrees.
    pub fn is_periodic(self) -> bool {
        matches!(self, Self::Angle | Self::Torsion)
    }
}

/// The coordinate of each row or column of a set.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    /// What it counts or measures.
    pub label: String,
    /// The first coordinate, unless they are listed.
    pub min: f64,
    /// The distance between coordinates, unless they are listed.
    pub step: f64,
    /// The coordinates, where they are not evenly spaced.
    pub listed: Option<Vec<f64>>,
    /// How they are printed, if not as their spacing suggests.
    pub format: Option<Format>,
}

impl Axis {
    /// Evenly spaced coordinates.
    pub fn regular(label: &str, min: f64, step: f64) -> Self {
        Self { label: label.to_owned(), min, step, listed: None, format: None }
    }

    /// 1, 2, 3 and so on.
    pub fn counting(label: &str) -> Self {
        Self::regular(label, 1.0, 1.0)
    }

    /// Frames, atoms or residues from `first` on, which a matrix shows as whole numbers.
    pub fn numbered(label: &str, first: usize) -> Self {
        Self { format: Some(Format::whole(8)), ..Self::regular(label, first as f64, 1.0) }
    }

    /// Whether it is [`Axis::numbered`].
    pub(super) fn is_numbered(&self) -> bool {
        self.format.is_some_and(|format| format.is_whole())
    }

    /// The given coordinates.
    pub fn listed(label: &str, coordinates: Vec<f64>) -> Self {
        Self { listed: Some(coordinates), ..Self::counting(label) }
    }

    /// The coordinate of a row. Past the end of a list they go on in steps.
    pub fn at(&self, row: usize) -> f64 {
        match self.listed.as_deref() {
            Some(listed) if row < listed.len() => listed[row],
            Some(listed @ [.., last]) => last + (row + 1 - listed.len()) as f64 * self.step,
            _ => self.min + row as f64 * self.step,
        }
    }

    /// How the coordinates are printed in a column.
    pub(super) fn column_format(&self) -> Format {
        self.format.unwrap_or(match &self.listed {
            Some(_) => Format::fixed(8, 3),
            None if self.min.fract() == 0.0 && self.step.fract() == 0.0 => Format::fixed(8, 0),
            None => Format::fixed(12, self.decimals().max(4)),
        })
    }

    /// The decimals that tell one coordinate from the next.
    pub(super) fn decimals(&self) -> usize {
        (1.0 - self.step.abs().log10()).ceil().clamp(0.0, 17.0) as usize
    }
}

/// The content of a set.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum Values {
    /// One number per row. NaN stands for a frame that the action did not see.
    Series { axis: Axis, values: Vec<f64> },
    /// One text per row.
    Text { axis: Axis, values: Vec<String> },
    /// Six numbers per row: a vector, and the point from which it starts.
    Vectors { axis: Axis, values: Vec<f64> },
    /// Rows along `y` of `width` numbers along `x`. A table of it shows the axes if it is `headed`.
    Matrix { x: Axis, y: Axis, width: usize, values: Vec<f64>, headed: bool },
    /// Cells of size `spacing` from the corner `origin`; the last index changes fastest.
    Grid { origin: Vec3, spacing: Vec3, shape: [usize; 3], values: Vec<f64> },
    /// Stored coordinates.
    Frames(Vec<Arc<Frame>>),
}

impl Values {
    /// A series without rows.
    pub fn series(axis: Axis) -> Self {
        Self::Series { axis, values: vec![] }
    }

    /// A matrix without rows.
    pub fn matrix() -> Self {
        Self::Matrix {
            x: Axis::counting(""),
            y: Axis::counting(""),
            width: 0,
            values: vec![],
            headed: false,
        }
    }

    /// The numbers; none for texts and coordinates.
    pub fn numbers(&self) -> &[f64] {
        match self {
            Self::Series { values, .. }
            | Self::Vectors { values, .. }
            | Self::Matrix { values, .. }
            | Self::Grid { values, .. } => values,
            Self::Text { .. } | Self::Frames(_) => &[],
        }
    }

    /// The length along each index.
    pub fn shape(&self) -> Vec<usize> {
        match self {
            Self::Series { values, .. } => vec![values.len()],
            Self::Text { values, .. } => vec![values.len()],
            Self::Vectors { values, .. } => vec![values.len() / 6, 6],
            Self::Matrix { width, values, .. } => vec![values.len() / width.max(&1), *width],
            Self::Grid { shape, .. } => shape.to_vec(),
            Self::Frames(frames) => vec![frames.len()],
        }
    }

    /// The axis along each index. Those of a grid give the middles of its cells.
    pub fn axes(&self) -> Vec<Axis> {
        match self {
            Self::Series { axis, .. } | Self::Text { axis, .. } => vec![axis.clone()],
            Self::Vectors { axis, .. } => vec![axis.clone(), Axis::counting("Component")],
            Self::Matrix { x, y, .. } => vec![y.clone(), x.clone()],
            Self::Grid { origin, spacing, .. } => (0..3)
                .map(|k| {
                    Axis::regular(["X", "Y", "Z"][k], origin[k] + spacing[k] / 2.0, spacing[k])
                })
                .collect(),
            Self::Frames(_) => vec![Axis::counting("Frame")],
        }
    }

    /// `series`, `text`, `vectors`, `matrix`, `grid` or `coordinates`.
    pub fn form(&self) -> &'static str {
        match self {
            Self::Series { .. } => "series",
            Self::Text { .. } => "text",
            Self::Vectors { .. } => "vectors",
            Self::Matrix { .. } => "matrix",
            Self::Grid { .. } => "grid",
            Self::Frames(_) => "coordinates",
        }
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.shape().contains(&0)
    }
}

/// Values with a name. `name[aspect]:index%member` tells it from all others.
#[derive(Clone, Debug, PartialEq)]
pub struct DataSet {
    /// The name that the command was given.
    pub name: String,
    /// Which of the command's results it is; may be empty.
    pub aspect: String,
    /// The residue, column or the like that it belongs to.
    pub index: Option<usize>,
    /// The member of the ensemble, counted from 0.
    pub member: Option<usize>,
    /// What files call it, if not by its key.
    pub legend: Option<String>,
    /// What its numbers are.
    pub kind: Kind,
    /// How they are printed.
    pub format: Format,
    /// The content.
    pub values: Values,
}

impl DataSet {
    /// A set with these values.
    pub fn new(name: &str, values: Values) -> Self {
        Self {
            name: name.to_owned(),
            aspect: String::new(),
            index: None,
            member: None,
            legend: None,
            kind: Kind::Plain,
            format: Format::fixed(12, 4),
            values,
        }
    }

    /// An empty series with one row per frame.
    pub fn per_frame(name: &str, kind: Kind) -> Self {
        Self { kind, ..Self::new(name, Values::series(Axis::counting("Frame"))) }
    }

    /// The same, with an aspect.
    pub fn aspect(self, aspect: &str) -> Self {
        Self { aspect: aspect.to_owned(), ..self }
    }

    /// The same, with an index.
    pub fn index(self, index: usize) -> Self {
        Self { index: Some(index), ..self }
    }

    /// The same, with a legend.
    pub fn legend(self, legend: String) -> Self {
        Self { legend: Some(legend), ..self }
    }

    /// The same, printed in another way.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Vectors as one series for each component. Any other set stays as it is.
    pub(super) fn components(self) -> Vec<Self> {
        let Values::Vectors { axis, values } = &self.values else { return vec![self] };
        let component = |(k, name): (usize, &str)| {
            let values = values.iter().skip(k).step_by(6).copied().collect();
            let set = Self::new(&self.name, Values::Series { axis: axis.clone(), values });
            set.legend(format!("{} {name}", self.title())).format(self.format)
        };
        ["x", "y", "z", "from x", "from y", "from z"]
            .into_iter()
            .enumerate()
            .map(component)
            .collect()
    }

    /// The pattern that selects this set.
    pub fn key(&self) -> String {
        let aspect =
            if self.aspect.is_empty() { String::new() } else { format!("[{}]", self.aspect) };
        let index = self.index.map(|index| format!(":{index}")).unwrap_or_default();
        format!("{}{aspect}{index}{}", self.name, self.member_mark())
    }

    /// What files call it.
    pub fn title(&self) -> String {
        self.legend
            .as_ref()
            .map_or_else(|| self.key(), |own| format!("{own}{}", self.member_mark()))
    }

    fn member_mark(&self) -> String {
        self.member.map(|member| format!("%{member}")).unwrap_or_default()
    }
}
