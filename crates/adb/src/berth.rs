//! Where a device waits between two workers.

use parking_lot::Mutex;

use crate::claim::Claim;
use crate::installation::Installation;

pub(crate) type Berths = Mutex<Vec<Berth>>;

/// A device, and the build that is on it.
pub(crate) struct Berth {
    pub claim: Claim,
    pub installation: Option<Installation>,
}
