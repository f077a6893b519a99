//! Whose a failure is.

/// Who can mend a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blame {
    /// Their command, files, machine, device or servers. The message says what to do.
    User,
    /// The app is damaged, or fails as it would on a phone.
    App,
    /// A bug or a shortcoming of ours, which is worth a report.
    DroidLink,
}
