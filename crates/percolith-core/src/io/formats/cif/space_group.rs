//! The settings of the International Tables, by name, number or Hall symbol.

use moyo::data::{HallSymbol, HallSymbolEntry, hall_symbol_entry};

use super::operation::Operation;

const MONOCLINIC: std::ops::RangeInclusive<i32> = 3..=15;
const ORTHORHOMBIC: std::ops::RangeInclusive<i32> = 16..=74;
const FIRST_CUBIC: i32 = 195;

/// A space group with one choice of axes and origin.
pub struct Setting(HallSymbolEntry);

/// A symbol without what people write in different ways: `P 2_1/c` and `P2(1)/c` are `p21/c`.
fn compact(symbol: &str) -> String {
    symbol
        .to_lowercase()
        .replace(|character: char| character.is_whitespace() || "_()~".contains(character), "")
}

impl Setting {
    /// All 530, with the standard one of each group first.
    fn all() -> impl Iterator<Item = Self> {
        (1..).map_while(hall_symbol_entry).map(Self)
    }

    /// The one with this Hall symbol.
    pub fn with_hall_symbol(symbol: &str) -> Option<Self> {
        let words = |symbol: &str| {
            let plain = symbol.to_lowercase().replace('"', "=").replace('_', " ");
            plain.split_whitespace().map(String::from).collect::<Vec<_>>()
        };
        let wanted = words(symbol);
        Self::all().find(|setting| words(setting.0.hall_symbol) == wanted)
    }

    /// Those that a name or a number may stand for. Either may end in a choice of origin: `:1` or
    /// `:2`, for which the ICSD has `S` and `Z`. The cell tells `:H` from `:R`.
    pub fn named(name: &str) -> Vec<Self> {
        let name = compact(name).replace("originchoice", ":").replace("::", ":");
        let (symbol, choice) = match name.split_once(':') {
            Some(parts) => parts,
            None => name.split_at(name.trim_end_matches(['s', 'z', 'h', 'r']).len()),
        };
        let origin = match choice {
            "1" | "s" => Some('1'),
            "2" | "z" => Some('2'),
            "" | "h" | "r" | "hr" | "rh" => None,
            _ => return vec![],
        };
        // The Protein Data Bank writes H for R on hexagonal axes.
        let symbol = symbol.strip_prefix('h').map_or_else(|| symbol.into(), |it| format!("r{it}"));
        let is_meant = |setting: &Self| {
            setting.origin().zip(origin).is_none_or(|(has, wanted)| has == wanted)
                && (symbol.parse() == Ok(setting.0.number) || setting.is_called(&symbol))
        };
        Self::all().filter(is_meant).collect()
    }

    /// Its short symbol for these axes.
    fn short_symbol(&self) -> String {
        let HallSymbolEntry { number, hm_full, hm_short, .. } = self.0;
        let parts = hm_full.split(' ');
        let parts: Vec<&str> = match number {
            _ if MONOCLINIC.contains(&number) => parts.filter(|&part| part != "1").collect(),
            _ if ORTHORHOMBIC.contains(&number) => {
                parts.filter_map(|part| part.rsplit('/').next()).collect()
            }
            _ => vec![hm_short],
        };
        parts.join(" ")
    }

    /// Whether a compact symbol is one of its own, in this edition of the tables or an older one.
    fn is_called(&self, symbol: &str) -> bool {
        if !symbol.get(..1).is_some_and(|it| it.eq_ignore_ascii_case(&self.0.hm_full[..1])) {
            return false;
        }
        let current = [compact(&self.short_symbol()), compact(self.0.hm_full)];
        let older = current.clone().map(|name| match self.0.number {
            FIRST_CUBIC.. => name.replace("-3", "3"),
            _ => name.replace('e', self.old_glide()),
        });
        current.iter().chain(&older).any(|name| name == symbol)
    }

    /// The letter that a double glide plane had before it was called `e`. It names an axis, and so
    /// moves with the axes.
    fn old_glide(&self) -> &'static str {
        let standard = if matches!(self.0.number, 39 | 41) { 'b' } else { 'a' };
        let axes = self.0.setting.replace(|character: char| !character.is_ascii_lowercase(), "");
        let place = if axes.is_empty() { "abc" } else { &axes }.find(standard);
        ["a", "b", "c"][place.unwrap_or(0) % 3]
    }

    /// `1` or `2`, if the group has two origins.
    pub fn origin(&self) -> Option<char> {
        self.0.setting.chars().next().filter(char::is_ascii_digit)
    }

    /// Whether both are the same but for their origin.
    pub fn has_axes_of(&self, other: &Self) -> bool {
        let axes = |setting: &Self| setting.0.setting.trim_start_matches(['1', '2']);
        axes(self) == axes(other)
    }

    /// A name that stands for this setting alone.
    pub fn name(&self) -> String {
        let symbol = match MONOCLINIC.contains(&self.0.number) {
            true => self.0.hm_full.into(),
            false => self.short_symbol().replace('e', self.old_glide()),
        };
        let origin = self.origin().map(|origin| format!(":{origin}"));
        symbol.replace('_', "") + &origin.unwrap_or_default()
    }

    /// All its operations, with those of the centring. The identity is the first.
    pub fn operations(&self) -> Vec<Operation> {
        let Some(symbol) = HallSymbol::from_hall_number(self.0.hall_number) else { return vec![] };
        let (cosets, mut operations) = (symbol.traverse(), Vec::new());
        for shift in symbol.centering.lattice_points() {
            operations.extend(cosets.iter().map(|coset| Operation {
                rotation: [0, 1, 2].map(|i| [0, 1, 2].map(|j| f64::from(coset.rotation[(i, j)]))),
                translation: [0, 1, 2].map(|i| coset.translation[i] + shift[i]),
            }));
        }
        operations
    }
}
