//! Any bytes are frames of the format `dl-poly-config`, or get an error.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| percolith_fuzz::read(Some("dl-poly-config"), bytes));
