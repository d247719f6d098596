//! Any text is a mask that selects among a frame's atoms, or gets an error.

#![no_main]

use std::sync::{Arc, LazyLock};

use libfuzzer_sys::fuzz_target;
use percolith_core::model::{Cell, Column, Frame};
use percolith_core::select::Mask;

/// Four waters in a box, each a residue.
static WATERS: LazyLock<Frame> = LazyLock::new(|| {
    let place = |atom: u8| [2.9 * f64::from(atom / 3), 0.96 * f64::from(atom % 3), 0.0];
    let symbols = ["H", "O", "H"].repeat(4).into_iter().collect();
    let cell = Some(Cell::orthorhombic([12.0; 3]));
    let mut frame = Frame::new(symbols, (0..12).map(place).collect(), cell).unwrap();
    let values = (0..12).map(|atom| atom / 3).collect();
    frame.attributes.insert("mol_id".into(), Arc::new(Column::Int { values, width: 1 }));
    frame
});

fuzz_target!(|text: &str| {
    let Ok(flags) = Mask::parse(text).and_then(|mask| mask.flags(&WATERS)) else { return };
    assert_eq!(flags.len(), WATERS.len());
    // The opposite mask may nest too deeply; otherwise it selects the other atoms.
    if let Ok(opposite) = Mask::parse(&format!("!({text})")) {
        let others = opposite.flags(&WATERS).unwrap();
        assert!(flags.iter().zip(others).all(|(&flag, other)| flag != other));
    }
});
