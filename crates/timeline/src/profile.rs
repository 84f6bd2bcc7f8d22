//! The depth of the stack over all the steps seen so far, in bounded space.

const MOST_COLUMNS: usize = 1024;

#[derive(Clone, PartialEq, Debug)]
pub struct Profile {
    /// A power of two, which doubles whenever the columns run out.
    pub steps_per_column: u64,
    /// The most pending frames seen in each stretch of steps, from step 1 on. In a stretch of
    /// more than one step, they are counted at least wherever a procedure is entered.
    pub depths: Vec<usize>,
}

impl Default for Profile {
    fn default() -> Profile {
        Profile { steps_per_column: 1, depths: Vec::new() }
    }
}

impl Profile {
    /// The last step of the column that holds `step`.
    pub(super) fn end_of_column(&self, step: u64) -> u64 {
        step.next_multiple_of(self.steps_per_column)
    }

    /// Steps count from 1.
    pub fn record(&mut self, step: u64, depth: usize) {
        while (step - 1) / self.steps_per_column >= MOST_COLUMNS as u64 {
            self.depths = self.depths.chunks(2).map(|two| two[0].max(two[two.len() - 1])).collect();
            self.steps_per_column *= 2;
        }
        let column = ((step - 1) / self.steps_per_column) as usize;
        self.depths.resize(self.depths.len().max(column + 1), 0);
        self.depths[column] = self.depths[column].max(depth);
    }
}
