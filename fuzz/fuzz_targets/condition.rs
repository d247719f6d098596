//! Any text is a condition that selects among a frame's atoms, or gets an error.

#![no_main]

use libfuzzer_sys::fuzz_target;
use percolith_core::model::Frame;
use percolith_core::select::Condition;

fuzz_target!(|text: &str| {
    let positions = vec![[0.0, 1.0, 2.0], [3.0, -1.0, 0.5], [1.0; 3]];
    let frame = Frame::new(["Si", "O", "2"].into_iter().collect(), positions, None).unwrap();
    let Ok(flags) = Condition::parse(text).and_then(|it| it.flags(&frame)) else { return };
    // The opposite may nest too deeply; otherwise it selects the other atoms.
    if let Ok(opposite) = Condition::parse(&format!("not ({text})")) {
        let others = opposite.flags(&frame).unwrap();
        assert!(flags.iter().zip(others).all(|(&flag, other)| flag != other));
    }
});
