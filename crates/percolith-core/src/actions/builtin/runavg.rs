//! `runavg`: each frame becomes the mean of the last few.

use std::collections::VecDeque;

use super::prelude::*;

struct RunningAverage {
    size: usize,
    window: VecDeque<Vec<Vec3>>,
    sums: Vec<Vec3>,
}

pub fn new(args: &mut Args, _: &mut Store) -> Result<Box<dyn Action>> {
    let size = args.number("window")?.unwrap_or(5);
    Ok(Box::new(RunningAverage { size, window: VecDeque::new(), sums: vec![] }))
}

impl Action for RunningAverage {
    fn set_up(&mut self, frame: &Frame, _: &mut Store) -> Result<(), Halt> {
        // Other atoms start a new window.
        (self.window, self.sums) = (VecDeque::new(), vec![[0.0; 3]; frame.len()]);
        Ok(())
    }

    fn handle(&mut self, steps: &mut [Step], _: &mut Store) -> Result<()> {
        for step in steps {
            let positions = step.frame.positions.clone();
            self.sums.iter_mut().zip(&positions).for_each(|(sum, &new)| *sum = add(*sum, new));
            self.window.push_back(positions);
            step.dropped = self.window.len() < self.size;
            if !step.dropped {
                let positions =
                    self.sums.iter().map(|sum| sum.map(|x| x / self.size as f64)).collect();
                step.replace(Frame { positions, ..step.frame.clone() });
                let oldest = self.window.pop_front().unwrap_or_default();
                self.sums.iter_mut().zip(oldest).for_each(|(sum, old)| *sum = sub(*sum, old));
            }
        }
        Ok(())
    }
}
