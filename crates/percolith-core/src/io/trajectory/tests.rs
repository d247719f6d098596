use std::io::Write;

use super::*;
use crate::io::source::WORK;

/// XYZ frames of which every fourth has a bad number, and every fourth lacks a line.
fn damaged_text(frames: usize) -> Vec<u8> {
    let rows = "O 1.000000 2.000000 3.000000\n".repeat(40);
    let endings = ["O 4 5 6\n", "O 4 oops 6\n", "O 4 5 6\n", ""];
    (0..=frames)
        .flat_map(|frame| format!("41\n\n{rows}{}", endings[frame % 4]).into_bytes())
        .collect()
}

/// The messages of the frames that cannot be read, and the bytes that were unpacked or scanned.
fn faults_and_work(content: Vec<u8>) -> (Vec<String>, usize) {
    WORK.set(0);
    let options =
        OpenOptions { skip_bad_frames: true, format: Some("xyz".into()), ..Default::default() };
    let trajectory = Trajectory::from_bytes(content, &options).unwrap();
    let faults = trajectory.iter().filter_map(Result::err).map(|error| error.to_string());
    (faults.collect(), WORK.get())
}

#[test]
fn skipping_bad_frames_costs_a_few_passes_however_many_there_are() {
    let text = damaged_text(1000);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&text).unwrap();
    let (plain_faults, plain_work) = faults_and_work(text.clone());
    let (packed_faults, packed_work) = faults_and_work(packed.finish().unwrap());
    assert_eq!(plain_faults.len(), 500);
    assert!(plain_faults[2].starts_with("frame 5, line 257:"), "{}", plain_faults[2]);
    assert_eq!(packed_faults, plain_faults);
    assert!(plain_work <= 2 * text.len(), "{plain_work}");
    assert!(packed_work <= 6 * text.len(), "{packed_work}");
}
