//! Exit codes.

/// How a command ended, if it did its job. `docs/commands.md` lists the exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Success = 0,
    /// Links do not land, an app does not start, or the machine lacks something.
    Findings = 3,
}
