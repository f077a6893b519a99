//! The devices that the server knows, and the choice among them.

use crate::client::COMMAND_TIME;
use crate::{Adb, Error, Handset, Result};

/// A line of `adb devices`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attached {
    pub serial: String,
    /// `device` if it can be used.
    pub state: String,
}

impl Attached {
    fn problem(&self) -> Option<String> {
        Some(match self.state.as_str() {
            "device" => return None,
            "unauthorized" | "authorizing" => "has not authorized this computer. Unlock it and \
                                               allow USB debugging in the dialog that it shows"
                .to_owned(),
            "offline" | "connecting" => {
                "is offline. Plug it in again or run `adb reconnect offline`".to_owned()
            }
            state if state.starts_with("no permissions") => {
                "may not be opened by this user. Install Android's udev rules and join the group \
                 plugdev"
                    .to_owned()
            }
            state => format!("is in the state `{state}`. Start Android on it"),
        })
    }
}

impl Adb {
    /// Every device that the server knows, usable or not.
    pub fn attached(&self) -> Result<Vec<Attached>> {
        let said = self.run(&["devices".as_ref()], COMMAND_TIME)?;
        if !said.succeeded {
            return Err(Error::Server { address: self.address().to_owned(), said: said.reason() });
        }
        let rows = said.text.lines().filter_map(|line| line.split_once('\t'));
        Ok(rows
            .map(|(serial, state)| Attached { serial: serial.into(), state: state.into() })
            .collect())
    }

    /// The devices that `names` stand for, each once. A name is a serial, `all`, or `any`, which is
    /// `preferred` or else the only usable device.
    pub fn choose(&self, names: &[String], preferred: Option<&str>) -> Result<Vec<Handset>> {
        let attached = self.attached()?;
        let mut handsets: Vec<Handset> = Vec::new();
        for serial in resolve(&attached, names, preferred)? {
            let handset = Handset::meet(self.clone(), serial)?;
            if handsets.iter().all(|other| other.identity != handset.identity) {
                handsets.push(handset);
            }
        }
        Ok(handsets)
    }

    /// Fails with the reason if the device cannot be used now.
    pub(crate) fn check(&self, serial: &str) -> Result<()> {
        check(&self.attached()?, serial)
    }
}

fn resolve<'a>(
    attached: &'a [Attached],
    names: &'a [String],
    preferred: Option<&'a str>,
) -> Result<Vec<&'a str>> {
    let usable = attached.iter().filter(|device| device.problem().is_none());
    let usable: Vec<&str> = usable.map(|device| device.serial.as_str()).collect();
    let mut serials = Vec::new();
    for name in names {
        let meant = match (name.as_str(), preferred, &usable[..]) {
            ("any", Some(preferred), _) => vec![preferred],
            // What keeps a device from being used says more than that there is none.
            ("any" | "all", _, []) => {
                vec![attached.first().ok_or(Error::NoDevice)?.serial.as_str()]
            }
            ("any", _, [_, _, ..]) => return Err(Error::Several(usable.join(", "))),
            ("any" | "all", ..) => usable.clone(),
            (serial, ..) => vec![serial],
        };
        for serial in meant {
            check(attached, serial)?;
            serials.push(serial);
        }
    }
    Ok(serials)
}

fn check(attached: &[Attached], serial: &str) -> Result<()> {
    let problem = match attached.iter().find(|device| device.serial == serial) {
        Some(device) => device.problem(),
        None if attached.is_empty() => Some("is not connected. Plug it in".to_owned()),
        None => {
            let others: Vec<&str> = attached.iter().map(|device| device.serial.as_str()).collect();
            Some(format!("is not connected (adb sees {}). Plug it in", others.join(", ")))
        }
    };
    problem.map_or(Ok(()), |problem| Err(Error::device(serial, problem)))
}
