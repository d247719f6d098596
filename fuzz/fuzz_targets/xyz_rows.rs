//! Any bytes are frames of the format `xyz-rows`, or get an error.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| percolith_fuzz::read(Some("xyz-rows"), bytes));
