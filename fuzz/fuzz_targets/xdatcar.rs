//! Any bytes are frames of the format `xdatcar`, or get an error.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| percolith_fuzz::read(Some("xdatcar"), bytes));
