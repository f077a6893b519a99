//! Locks of the library's own.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Panics abort, so no lock is ever poisoned.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
