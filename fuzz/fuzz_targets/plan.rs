//! Any text is a plan that means the same once it is spelt out, or gets an error.

#![no_main]

use libfuzzer_sys::fuzz_target;
use percolith_core::engine::Plan;

fuzz_target!(|text: &str| {
    let Ok(plan) = Plan::from_json(text) else { return };
    assert_eq!(Plan::from_json(&plan.to_json()).unwrap(), plan);
});
