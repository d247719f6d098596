//! The C functions, by subject. `tools/generate_bindings.py` makes `percolith.h` from them.
//!
//! Signatures use the Rust types that have the layout of a C pointer that may be null, so that most
//! functions need no `unsafe`: `Option<&T>` borrows, `Option<&mut T>` changes, `Option<Box<T>>`
//! passes ownership, and `Option<&mut MaybeUninit<T>>` receives a result. The header's notes on
//! ownership and threads are derived from these types. Only strings and arrays are raw pointers.

mod attributes;
mod builder;
mod clusters;
mod critical;
mod frame;
mod library;
mod metadata;
mod neighbors;
mod pattern;
mod plain;
mod plan;
mod pointers;
mod rule;
mod run;
mod select;
mod status;
mod table;
mod topology;
mod trajectory;
mod writer;
