//! Android's dynamic linker. Libraries are copied into memory of the process's own, so the next
//! process loads them afresh.

mod dl;
mod image;

use std::collections::VecDeque;
use std::ffi::CStr;
use std::path::Path;
use std::sync::{Arc, Mutex};

use droidlink_elf::SymbolKind;

use self::image::Image;
use crate::futex::NEVER;
use crate::host_lock::locked;
use crate::loaded::{self, Loaded};
use crate::lock::Lock;
use crate::process;
use crate::{java, system};

/// An initializer may load another library, and wait.
static LOADING: Lock = Lock::recursive();
/// The libraries whose initializers have not begun.
static UNREADY: Mutex<Vec<Image>> = Mutex::new(Vec::new());

/// Loads a library and all that it needs. `name` may be a path. The error names the cause.
pub unsafe fn load(name: &str) -> Result<Arc<Loaded>, String> {
    LOADING.lock(Some(NEVER));
    let library = link(name).inspect(|it| initialize(&it.name));
    LOADING.unlock();
    library
}

pub fn file_name(path: &str) -> &str {
    Path::new(path).file_name().and_then(|it| it.to_str()).unwrap_or(path)
}

/// As on Android, each new library looks for a symbol breadth first from the one that was asked for.
unsafe fn link(name: &str) -> Result<Arc<Loaded>, String> {
    let (mut scope, mut images): (Vec<Arc<Loaded>>, Vec<Image>) = (Vec::new(), Vec::new());
    let mut wanted = VecDeque::from([name.to_owned()]);
    while let Some(next) = wanted.pop_front() {
        let file = file_name(&next);
        if !scope.is_empty() && system::is_library(file) || scope.iter().any(|it| it.name == file) {
            continue;
        }
        let library = match loaded::named(file) {
            Some(library) => library,
            None => {
                images.push(Image::map(file, &locate(&next)?)?);
                images[images.len() - 1].library.clone()
            }
        };
        wanted.extend(library.needed.iter().cloned());
        scope.push(library);
    }
    loaded::add(&images.iter().map(|it| it.library.clone()).collect::<Vec<_>>());
    for image in images.iter().rev() {
        image.relocate(&scope, &dl::find);
    }
    locked(&UNREADY).append(&mut images);
    Ok(scope.swap_remove(0))
}

/// Java knows the app's files, and which of its libraries have failed before.
unsafe fn locate(name: &str) -> Result<String, String> {
    let name = java::string(name);
    let answer = java::bytes(upcall!(c"locate", c"(Ljava/lang/String;)[B", name.0));
    let answer = String::from_utf8_lossy(&answer.unwrap_or_default()).into_owned();
    if answer.starts_with('/') { Ok(answer) } else { Err(answer) }
}

unsafe fn initialize(name: &str) {
    let image = locked(&UNREADY).extract_if(.., |it| it.library.name == name).next();
    let Some(image) = image else { return };
    for needed in &image.library.needed {
        initialize(file_name(needed));
    }
    // No arguments, and no environment.
    let nothing = [0_usize];
    for function in image.initializers() {
        process::run(function, &[0, nothing.as_ptr() as usize, nothing.as_ptr() as usize]);
    }
}

/// The address of a symbol in `library` or in one that it needs.
pub unsafe fn search(library: Arc<Loaded>, name: &CStr) -> Option<usize> {
    let mut scope = vec![library];
    let mut next = 0;
    while let Some(library) = scope.get(next).cloned() {
        if let Some(address) = address_in(&library, name) {
            return Some(address);
        }
        for needed in library.needed.iter().filter_map(|it| loaded::named(file_name(it))) {
            if !scope.iter().any(|it| it.name == needed.name) {
                scope.push(needed);
            }
        }
        next += 1;
    }
    None
}

pub unsafe fn address_in(library: &Loaded, name: &CStr) -> Option<usize> {
    let symbol = library.export(name).filter(|it| it.kind != SymbolKind::ThreadData)?;
    Some(image::address_of(library, symbol))
}

pub fn release() {
    LOADING.reset();
    locked(&UNREADY).clear();
}
