//! Shares out the steps for running an app's components.

/// Steps that any app may take, and further ones for each unit of its code.
const EFFORT: (usize, usize) = (5_000_000, 10);
/// How many even shares of the pool one component may take.
const MAX_SHARES: usize = 8;

/// Half of the steps are kept for the components in equal parts, so that costly ones cannot starve the others.
pub(crate) struct Budget {
    kept_for_each: usize,
    pool: usize,
    waiting: usize,
}

impl Budget {
    pub fn new(code_size: usize, components: usize) -> Self {
        let half = (EFFORT.0 + EFFORT.1 * code_size) / 2;
        Self { kept_for_each: half / components.max(1), pool: half, waiting: components }
    }

    /// The steps that the next component may take.
    pub fn allowance(&self) -> usize {
        self.kept_for_each + (self.pool / self.waiting * MAX_SHARES).min(self.pool)
    }

    /// Notes what that component took. What it leaves goes to the pool.
    pub fn settle(&mut self, spent: usize) {
        self.pool = self.pool + self.kept_for_each - spent;
        self.waiting -= 1;
    }
}
