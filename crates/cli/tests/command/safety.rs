//! Nothing is lost, shown to others or left half done.

use crate::support::*;
use rustix::process::{Pid, Signal, kill_process};
use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

fn temporary(folder: &Folder) -> Option<String> {
    folder.names().into_iter().find(|name| name.starts_with(".floatpress-"))
}

/// Starts a command that reads a pipe, and waits until it has made its temporary file.
fn under_way(folder: &Folder, command: &mut Command) -> Child {
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(b"text").unwrap();
    while temporary(folder).is_none() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

/// Its input stays open, so that only the signal can end it.
fn stop(mut child: Child, signal: Signal) {
    let _input = child.stdin.take();
    kill_process(Pid::from_child(&child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

fn mode(folder: &Folder, name: &str) -> u32 {
    fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o7777
}

#[test]
fn a_signal_leaves_the_old_output_and_nothing_else() {
    let folder = Folder::new();
    folder.write("out", b"old");
    for signal in [Signal::INT, Signal::TERM] {
        // Tests that run in the background of a shell start with Ctrl-C ignored.
        let mut command = Command::new("env");
        command.args(["--default-signal=INT", PROGRAM, "compress", "-", "-fo", "out"]);
        stop(under_way(&folder, command.current_dir(folder.path(""))), signal);
        assert_eq!((folder.names(), folder.read("out")), (vec!["out".into()], b"old".into()));
    }
    stop(under_way(&folder, &mut folder.command("compress - -o new")), Signal::KILL);
    assert!(!folder.path("new").exists());
}

#[test]
fn a_signal_that_is_ignored_stays_ignored() {
    let folder = Folder::new();
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' HUP INT TERM; exec \"$0\" compress -q - -o out", PROGRAM]);
    let child = under_way(&folder, command.current_dir(folder.path("")));
    for signal in [Signal::HUP, Signal::INT, Signal::TERM] {
        kill_process(Pid::from_child(&child), signal).unwrap();
    }
    success(child.wait_with_output().unwrap(), "after the signals");
    assert_eq!(folder.succeeds("decompress out -o -"), b"text");
}

#[test]
fn an_output_that_appears_meanwhile_is_not_replaced() {
    let folder = Folder::new();
    let child = under_way(&folder, &mut folder.command("compress - -o out"));
    folder.write("out", b"theirs");
    assert_fails(child.wait_with_output().unwrap(), 1, "out: it exists already");
    assert_eq!((folder.names().len(), folder.read("out")), (1, b"theirs".into()));
}

#[test]
fn an_output_is_never_more_open_than_its_input() {
    let folder = Folder::new();
    folder.write("secret", b"text");
    fs::set_permissions(folder.path("secret"), Permissions::from_mode(0o4640)).unwrap();
    success(folder.shell("umask 0; \"$0\" compress secret; \"$0\" compress - -o out < secret"), "");
    assert_eq!(["secret.fpress", "out"].map(|name| mode(&folder, name)), [0o640; 2]);

    let child = under_way(&folder, &mut folder.command("compress - -fo out"));
    assert_eq!(mode(&folder, &temporary(&folder).unwrap()), 0o600);
    success(child.wait_with_output().unwrap(), "");
    assert_eq!(mode(&folder, "out"), 0o640);
    success(folder.shell("umask 022; echo | \"$0\" compress - -o piped"), "");
    assert_eq!(mode(&folder, "piped"), 0o644);
}

#[test]
fn an_output_has_the_access_list_of_its_input_and_no_other() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    const LIST: &str = "system.posix_acl_access";
    // The owner, one other user and the mask may read and write; the group and all others nothing.
    let entries = [(1, 6, !0), (2, 6, 12345), (4, 0, !0), (16, 6, !0), (32, 0, !0)];
    let entry = |(tag, bits, id): (u32, u32, u32)| [tag | bits << 16, id].map(u32::to_le_bytes);
    let list = [&2u32.to_le_bytes(), entries.map(entry).as_flattened().as_flattened()].concat();
    let folder = Folder::new();
    ["listed", "plain"].iter().for_each(|name| folder.write(name, b"text"));
    for (name, kind) in [("listed", LIST), ("", "system.posix_acl_default")] {
        match setxattr(folder.path(name), kind, &list, XattrFlags::empty()) {
            // Where there are no lists, none can be lost.
            Err(rustix::io::Errno::NOTSUP) => return,
            other => other.unwrap(),
        }
    }
    folder.succeeds("compress listed plain");
    let list_of = |name| {
        let mut found = [0; 99];
        getxattr(folder.path(name), LIST, &mut found[..])
            .ok()
            .map(|length| found[..length].to_vec())
    };
    assert_eq!(["listed.fpress", "plain.fpress"].map(list_of), [Some(list), None]);
}

#[test]
fn the_input_is_never_the_output_by_any_name() {
    let folder = Folder::with_field();
    symlink("a.npy", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("a.npy"), folder.path("hard")).unwrap();
    for arguments in [
        "a.npy -fo soft",
        "soft -fo a.npy",
        "a.npy -fo hard",
        "- -fo a.npy < a.npy",
        "- -fo soft < hard",
        "a.npy -o - >> hard",
        "a.npy -fo /dev/stdout >> a.npy",
    ] {
        assert_fails(folder.shell(&format!("\"$0\" compress {arguments}")), 2, "the same file");
        assert!(folder.read("a.npy") == field() && folder.path("soft").is_symlink(), "{arguments}");
    }
}

#[test]
fn a_link_stays_a_link() {
    let folder = Folder::with_field();
    symlink("target", folder.path("link")).unwrap();
    assert_fails(folder.run("decompress a.npy.fpress -o link"), 1, "it exists already");
    symlink("link", folder.path("chain")).unwrap();
    folder.succeeds("compress a.npy -fo chain");
    assert!(folder.path("link").is_symlink() && folder.read("target").starts_with(b"\x89FPR"));
    symlink("circle", folder.path("circle")).unwrap();
    assert_fails(folder.run("compress a.npy -fo circle"), 1, "circle");
    folder.succeeds("decompress a.npy.fpress -fo link");
    assert!(folder.path("link").is_symlink() && folder.read("target") == field());
    success(folder.shell("\"$0\" decompress a.npy.fpress -o /dev/stdout > copy"), "");
    assert_eq!(folder.read("copy"), field());
}

#[test]
fn a_full_disk_is_an_error_that_names_the_output() {
    let folder = Folder::with_field();
    assert_fails(folder.run("compress a.npy -o /dev/full"), 1, "/dev/full: No space left");
    assert_fails(folder.shell("\"$0\" info a.npy.fpress > /dev/full"), 1, "No space left");
    let limited = folder.shell("ulimit -f 2; \"$0\" decompress a.npy.fpress -fo a.npy");
    assert_fails(limited, 1, "a.npy: File too large");
    assert_eq!((folder.names().len(), folder.read("a.npy")), (2, field()));
}

#[test]
fn only_standard_output_may_close_early() {
    let folder = Folder::new();
    folder.round_trip(&vec![0; 2 << 20], "--codec lz4 --block-size 1k");
    for line in ["decompress f.fpress -o -", "info f.fpress --json"] {
        let mut child = folder.command(line).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), text(output.stderr)), (Some(0), String::new()));
    }
    rustix::fs::mkfifoat(rustix::fs::CWD, folder.path("fifo"), 0o600.into()).unwrap();
    let child = folder.command("decompress f.fpress -o fifo").spawn().unwrap();
    File::open(folder.path("fifo")).unwrap().read_exact(&mut [0]).unwrap();
    assert_fails(child.wait_with_output().unwrap(), 1, "fifo: Broken pipe");
}

#[test]
fn an_output_has_the_owner_of_its_input() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = Folder::with_field();
    // Only root can give a file away. Anyone else checks that the owner is still theirs.
    let _ = chown(folder.path("a.npy"), Some(4321), Some(4322));
    folder.succeeds("-f a.npy");
    folder.succeeds("-d a.npy.fpress -o copy");
    let owner = |name| fs::metadata(folder.path(name)).map(|it| (it.uid(), it.gid())).unwrap();
    assert_eq!(["a.npy.fpress", "copy"].map(owner), [owner("a.npy"); 2]);
}
