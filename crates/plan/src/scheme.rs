//! What a scheme is: a function that proposes recipes from the facts, and the recipes themselves.
//!
//! A scheme does not know which others exist, or which one leads.

use crate::facts::Facts;
use crate::inner::Inner;
use crate::judge::Cost;
use crate::kinds::Kinds;
use floatpress_codec::Result;

/// One way to code a chunk.
pub(crate) struct Scheme {
    pub kind: Kinds,
    pub propose: Propose,
}

/// Gives the recipes that suit a chunk. It may code samples through the [`Inner`].
pub(crate) type Propose = fn(&Facts, &mut Inner) -> Result<Vec<Proposal>>;

/// All that a scheme needs to write a payload. It may carry work that proposing it already did.
pub(crate) trait Recipe {
    /// Appends a payload, or nothing if the chunk turns out not to fit. Returns the cycles that its
    /// own stages take to decode; those of the arrays that it hands to `inner` are added.
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64>;

    /// A recipe that may do better still, now that this one's real cost is known.
    fn follow(&self, _facts: &Facts, _cost: Cost) -> Option<Proposal> {
        None
    }
}

/// What is known of a recipe before its trial.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Promise {
    /// It does as well as anything else would, so that if it fits, nothing else is tried.
    Sure,
    /// Only a trial tells what it costs, and that is always run.
    Due,
    /// It is tried if the saving that this promises pays for the time.
    About(Estimate),
}

/// What probes expect of a recipe.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub bytes: f64,
    /// The share by which `bytes` may be too high.
    pub doubt: f64,
    /// The time to decode, and to encode.
    pub cycles: f64,
    pub encoding_cycles: f64,
}

pub(crate) struct Proposal {
    pub recipe: Box<dyn Recipe>,
    pub promise: Promise,
}

impl Proposal {
    pub fn new(recipe: impl Recipe + 'static, promise: Promise) -> Self {
        Self { recipe: Box::new(recipe), promise }
    }

    /// What a scheme with no other proposal returns.
    pub fn only(recipe: impl Recipe + 'static, promise: Promise) -> Result<Vec<Self>> {
        Ok(vec![Self::new(recipe, promise)])
    }

    /// What a scheme returns that does not suit the chunk.
    pub fn none() -> Result<Vec<Self>> {
        Ok(Vec::new())
    }
}
