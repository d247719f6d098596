//! Any bytes are the bonds of a dump, or get an error.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    percolith_fuzz::read_beside(bytes, |options, path| options.bonds = Some(path));
});
