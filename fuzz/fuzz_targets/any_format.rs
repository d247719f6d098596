//! Any bytes, compressed or in any encoding, show a format and have its frames, or get an error.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| percolith_fuzz::read(None, bytes));
