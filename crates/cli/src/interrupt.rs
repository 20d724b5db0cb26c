//! Removes the unfinished output when the command is told to stop.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// The file to remove. A signal is not acted on while this is held, so hold it from before the file
/// is created until its name is set.
pub fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    static WATCH: Once = Once::new();
    // Without a watcher the output is as safe, and only a temporary file may stay behind.
    WATCH.call_once(|| drop(watch()));
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn clean_up_and(end: impl FnOnce()) {
    let path = unfinished();
    let _ = path.as_ref().map(std::fs::remove_file);
    end();
}

#[cfg(unix)]
fn watch() -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    let mut signals = signal_hook::iterator::Signals::new([SIGXFSZ])?;
    let handle = signals.handle();
    std::thread::Builder::new().spawn(move || {
        // Past the limit on file size the write fails too, and that error names the cause.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            clean_up_and(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
        }
    })?;
    // A handler would undo the parent's wish to have a signal ignored: a hangup under `nohup`, or
    // an interrupt in a script's background job. Where the system does not tell, assume the former.
    let is_wanted = |&signal: &i32| !is_ignored(signal).unwrap_or(signal == SIGHUP);
    [SIGINT, SIGTERM, SIGHUP].into_iter().filter(is_wanted).try_for_each(|it| handle.add_signal(it))
}

/// Only Linux tells.
#[cfg(unix)]
fn is_ignored(signal: i32) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u64::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
fn watch() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(|| clean_up_and(|| std::process::exit(130)))
}
