//! Reads why a JVM ended from the last of its output. The other side is `kernel/Exit.java`.

use serde::Deserialize;

const MARK: &str = "droidlink-farewell ";
/// HotSpot's own last words.
const OUT_OF_MEMORY: &str = "Terminating due to java.lang.OutOfMemoryError: ";

/// What the simulator says as it ends its own JVM.
#[derive(Debug, PartialEq, Eq, Deserialize)]
#[serde(tag = "reason", rename_all = "snake_case")]
pub(crate) enum Farewell {
    /// The app's main thread hangs.
    Hang { message: String, stack: Vec<String>, activity: Option<String> },
    /// The app's native code has crashed, or has used something that the simulator lacks.
    Native {
        library: String,
        message: String,
        #[serde(default)]
        loading: bool,
        #[serde(default)]
        stack: Vec<String>,
        activity: Option<String>,
    },
    /// The request should be repeated on a new JVM.
    Worn { message: String },
    /// The same, and the new JVM must load the app's classes for each process.
    Unresettable { message: String },
    /// No JVM can run this app with these options.
    Unavailable { message: String },
}

impl Farewell {
    pub fn find(output: &str) -> Option<Self> {
        output.lines().rev().find_map(|line| match line.split_once(OUT_OF_MEMORY) {
            Some((_, room)) => {
                Some(Self::Worn { message: format!("the simulator ran out of memory ({room})") })
            }
            None => serde_json::from_str(line.strip_prefix(MARK)?).ok(),
        })
    }
}
