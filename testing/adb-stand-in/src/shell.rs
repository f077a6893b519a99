//! A device's shell: one command a line, with quotes and a `>`.

use std::io;
use std::time::Duration;

use crate::device::Phone;
use crate::streams::{Exit, Streams};
use crate::{activity_manager, package_manager};

pub(crate) fn run(phone: &Phone, line: &str, streams: &mut Streams) -> Exit {
    let Some(words) = shlex::split(line) else {
        return streams.fail("/system/bin/sh: no closing quote");
    };
    phone.history.lock().push(words.join(" "));
    match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["getprop"] => streams.succeed(&properties(phone)),
        ["echo", text @ .., ">", file] => {
            phone.files.lock().insert((*file).to_owned(), text.join(" "));
            Ok(0)
        }
        ["cat", file] => match phone.files.lock().get(*file) {
            Some(text) => streams.succeed(text),
            None => streams.fail(&format!("cat: {file}: No such file or directory")),
        },
        ["rm", "-f", file] => {
            phone.files.lock().remove(*file);
            Ok(0)
        }
        ["sleep", seconds] => {
            let time = Duration::from_secs_f64(seconds.parse().map_err(io::Error::other)?);
            let mut left = phone.until_late_kill.lock();
            *left = left.saturating_sub(time);
            Ok(0)
        }
        ["dumpsys", "package", name] => package_manager::dump(phone, name, streams),
        ["pm", rest @ ..] | ["cmd", "package", rest @ ..] => {
            package_manager::run(phone, rest, streams)
        }
        ["am", rest @ ..] => activity_manager::run(phone, rest, streams),
        _ => {
            streams.fail(&format!("/system/bin/sh: {line}: inaccessible or not found")).and(Ok(127))
        }
    }
}

fn properties(phone: &Phone) -> String {
    let traits = phone.traits();
    let flag = |is_set| if is_set { "1" } else { "" };
    let properties = [
        ("ro.boot.qemu", flag(traits.is_emulator)),
        ("ro.build.fingerprint", "droidlink/stand-in/stand-in:15/1/1:user/test-keys"),
        ("ro.build.version.release", "15"),
        ("ro.build.version.sdk", &traits.api.to_string()),
        ("ro.product.model", &format!("Stand-in {}", phone.serial)),
        ("ro.serialno", &traits.hardware),
        ("sys.boot_completed", flag(traits.has_booted)),
    ];
    properties.map(|(name, value)| format!("[{name}]: [{value}]")).join("\n")
}
