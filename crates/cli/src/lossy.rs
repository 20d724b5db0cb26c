//! The options that allow a loss.

use crate::message::Failure;
use crate::spelling::Named;
use clap::{ArgMatches, Args, FromArgMatches};
use floatpress::{Distortion, Loss, Options};
use std::num::ParseFloatError;

const MAPS: &[&str] = &[
    "f16",
    "unorm:BITS",
    "fixed:BITS",
    "lossy_logint",
    "lossy_denorm1",
    "lossy_add1",
    "fix_negatives_lossyzeronan",
];

type Constructor = fn(f64) -> floatpress::Result<Loss>;

/// By the names of their fields in [`Flags`].
const BOUNDS: [(&str, Constructor); 4] = [
    ("abs_error", Loss::abs_error),
    ("rel_error", Loss::rel_error),
    ("rms_error", Loss::rms_error),
    ("range_error", Loss::range_error),
];

/// `E` or `NAME=E`.
#[derive(Clone)]
struct Bound {
    name: Option<String>,
    size: f64,
}

fn bound(text: &str) -> Result<Bound, ParseFloatError> {
    let (name, size) =
        text.rsplit_once('=').map_or((None, text), |(name, size)| (Some(name), size));
    Ok(Bound { name: name.map(String::from), size: size.trim().parse()? })
}

#[derive(Args)]
#[command(next_help_heading = "Loss (NAME is an array's name or a glob; bounds may be repeated)")]
struct Flags {
    /// Change no value by more than E
    #[arg(long, value_name = "[NAME=]E", value_parser = bound, allow_hyphen_values = true)]
    abs_error: Vec<Bound>,
    /// Change no value by more than S times the range of its array, as SZ3's REL mode does
    #[arg(long, value_name = "[NAME=]S", value_parser = bound, allow_hyphen_values = true)]
    range_error: Vec<Bound>,
    /// Change no float by more than E times its own magnitude
    #[arg(long, value_name = "[NAME=]E", value_parser = bound, allow_hyphen_values = true)]
    rel_error: Vec<Bound>,
    /// Keep the root mean square of each array's errors at most E
    #[arg(long, value_name = "[NAME=]E", value_parser = bound, allow_hyphen_values = true)]
    rms_error: Vec<Bound>,
    /// Keep this array exact, whatever else is asked (repeatable)
    #[arg(long, value_name = "NAME")]
    exact: Vec<String>,
    /// Put every float through a lossy map
    #[arg(long, value_name = "MAP", value_parser = Named(Loss::map, MAPS.into()))]
    map: Option<Loss>,
    /// Let each saved bit add up to L of distortion; for BC1 to BC5 and BC7 textures too
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    lambda: Option<f64>,
    /// The distortion that --lambda trades for bits [default: squared]
    #[arg(long, value_name = "KIND")]
    #[arg(value_parser = Named(str::parse::<Distortion>, vec!["squared", "absolute", "perceptual"]))]
    distortion: Option<Distortion>,
    /// A value that means "missing": it stays exact, and no other becomes it (repeatable)
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    fill: Vec<f64>,
}

/// The flags, and the order in which the bounds were given, which a derived parser would forget.
pub struct Lossy {
    flags: Flags,
    bounds: Vec<(&'static str, Constructor, Bound)>,
}

impl Lossy {
    /// Whether anything may be lost.
    pub fn is_given(&self) -> bool {
        !self.bounds.is_empty() || self.flags.map.is_some() || self.flags.lambda.is_some()
    }

    /// Whether the input must be read twice.
    pub fn needs_range(&self) -> bool {
        !self.flags.range_error.is_empty()
    }

    pub fn add_to(&self, mut options: Options) -> Result<Options, Failure> {
        let Flags { map, lambda, distortion, ref fill, ref exact, .. } = self.flags;
        if distortion.is_some() && lambda.is_none() {
            return Err(Failure::usage("--distortion goes with --lambda"));
        }
        let bounds =
            self.bounds.iter().map(|(flag, make, it)| (*flag, it.name.as_ref(), make(it.size)));
        let lambda =
            lambda.map(|it| ("lambda", None, Loss::lambda(it, distortion.unwrap_or_default())));
        let mut flags_by_name = std::collections::HashMap::new();
        for (flag, name, loss) in bounds.chain(map.map(|map| ("map", None, Ok(map)))).chain(lambda)
        {
            // Only one would hold, and the user may count on both.
            if let Some(other) = flags_by_name.insert(name, flag).filter(|&other| other != flag) {
                let [flag, other] = [flag, other].map(|id| id.replace('_', "-"));
                let cause = format!("--{other} cannot be used with --{flag} for the same arrays");
                return Err(Failure::usage(cause + "; give each its own with NAME=E"));
            }
            let loss = loss.and_then(|loss| fill.iter().copied().try_fold(loss, Loss::fill));
            options = match (name, loss.map_err(Failure::usage)?) {
                (Some(name), loss) => options.loss_for(name, loss),
                (None, loss) => options.loss(loss),
            };
        }
        Ok(exact.iter().fold(options, Options::exact))
    }
}

impl FromArgMatches for Lossy {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut bounds = Vec::new();
        for (flag, make) in BOUNDS {
            let places = matches.indices_of(flag).into_iter().flatten();
            let values = matches.get_many::<Bound>(flag).into_iter().flatten();
            bounds.extend(places.zip(values.map(|bound| (flag, make, bound.clone()))));
        }
        bounds.sort_by_key(|&(place, _)| place);
        let bounds = bounds.into_iter().map(|(_, bound)| bound).collect();
        Ok(Self { flags: Flags::from_arg_matches(matches)?, bounds })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|lossy| *self = lossy)
    }
}

impl Args for Lossy {
    fn augment_args(command: clap::Command) -> clap::Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Flags::augment_args_for_update(command)
    }
}
