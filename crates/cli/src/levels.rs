//! The levels of gzip and zstd, such as `-9` and `--best`.

use std::ffi::OsString;

/// Up to here, both programs put speed before size.
const LAST_FAST: u32 = 2;
/// The best of gzip.
const FIRST_MAX: u32 = 9;

/// The same words with `--level` for each such level. The parser cannot do this: it would take
/// `-12` for `-1 -2`. `command` tells which options take the next word as their value.
pub fn spelled_out(words: &[OsString], command: &clap::Command) -> Vec<OsString> {
    let valued = || command.get_arguments().filter(|option| option.get_action().takes_values());
    let (mut rest, mut spelled) = (words.iter().cloned(), Vec::new());
    spelled.extend(rest.next());
    while let Some(word) = rest.next() {
        let text = word.to_str().unwrap_or_default();
        let mut takes_next = false;
        match (text.strip_prefix("--"), text.strip_prefix('-')) {
            (Some(""), _) => spelled.extend([word].into_iter().chain(rest.by_ref())),
            (Some("best"), _) => spelled.push("--level=max".into()),
            (Some(long), _) if long == "fast" || long.starts_with("fast=") => {
                spelled.push("--level=fast".into());
            }
            (Some(long), _) => {
                takes_next = valued().any(|option| option.get_long() == Some(long));
                spelled.push(word);
            }
            (None, Some(letters)) if !letters.is_empty() => {
                let has_value = |c: char| valued().any(|option| option.get_short() == Some(c));
                let (flags, last) =
                    letters.split_at(letters.find(has_value).unwrap_or(letters.len()));
                spelled.extend(without_digits(flags));
                spelled.extend((!last.is_empty()).then(|| format!("-{last}").into()));
                takes_next = last.len() == 1;
            }
            _ => spelled.push(word),
        }
        spelled.extend(takes_next.then(|| rest.next()).flatten());
    }
    spelled
}

/// A word for each run of letters or of digits in `flags`.
fn without_digits(flags: &str) -> impl Iterator<Item = OsString> {
    flags.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| {
        let run = String::from_utf8_lossy(run);
        match run.parse::<u32>().ok() {
            Some(1..=LAST_FAST) => "--level=fast".into(),
            Some(FIRST_MAX..) => "--level=max".into(),
            Some(_) => "--level=default".into(),
            None => format!("-{run}").into(),
        }
    })
}
