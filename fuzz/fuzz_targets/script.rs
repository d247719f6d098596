//! Any text is an expression, a value and the head of a loop, or gets an error.

#![no_main]

use std::path::Path;

use libfuzzer_sys::fuzz_target;
use percolith_core::actions::{DataSet, Host, Pipeline};
use percolith_core::{Error, Result};

/// Shows nothing, and ends a loop after so many turns.
struct Impatient(usize);

impl Host for Impatient {
    fn warn(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn show(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn progress(&mut self, _: usize, _: usize) -> Result<()> {
        Ok(())
    }

    fn poll(&mut self) -> Result<()> {
        self.0 = self.0.checked_sub(1).ok_or_else(|| Error::settings("enough"))?;
        Ok(())
    }

    fn plot(&mut self, _: &Path, _: Vec<DataSet>, _: Option<&str>) -> Result<Vec<u8>> {
        Ok(vec![])
    }
}

fuzz_target!(|text: &str| {
    // One line cannot become a command that touches a file, and one without `/` lists no far folder.
    let line = text.replace('\n', " ");
    let head = line.replace('/', "");
    for command in [format!("calc {line}"), format!("set {line}"), format!("for {head}\ndone")] {
        let script = format!("set a = 3\nx = 2\n{command}\n");
        let _ = Pipeline::new(Some(1)).script(&script, None, &mut Impatient(100));
    }
});
