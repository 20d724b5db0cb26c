//! What is asked for arrays by their names.

use super::Loss;
use crate::{Error, Result, Section};
use glob::Pattern;

/// A loss for the arrays that a name or a glob matches, or none to keep them exact.
#[derive(Clone, Debug)]
pub(crate) struct Named {
    name: String,
    /// None if the name is not a well-formed glob, and so matches only itself.
    glob: Option<Pattern>,
    pub loss: Option<Loss>,
}

impl Named {
    pub fn new(name: String, loss: Option<Loss>) -> Self {
        // One star crosses slashes already, and two are allowed only between them.
        let mut stars: Vec<char> = name.chars().collect();
        stars.dedup_by(|a, b| [*a, *b] == ['*'; 2]);
        Self { glob: Pattern::new(&String::from_iter(stars)).ok(), name, loss }
    }

    fn matches(&self, section: &Section) -> bool {
        let is_globbed = || self.glob.as_ref().is_some_and(|glob| glob.matches(&section.name));
        !section.plain_bytes && (self.name == section.name || is_globbed())
    }

    /// The one that counts for a section: any that keeps it exact, else its own name, else the last.
    pub fn winner<'a>(all: &'a [Self], section: &Section) -> Option<&'a Self> {
        let matching = all.iter().filter(|named| named.matches(section));
        matching.max_by_key(|named| (named.loss.is_none(), named.name == section.name))
    }
}

/// Whether the arrays of an input have given each loss and each name something to do.
pub(crate) struct Coverage<'a> {
    /// The loss with no name, until it has applied to an array.
    idle: Option<&'a Loss>,
    /// The names that have found no use yet, each with whether it has matched at all.
    unused: Vec<(&'a Named, bool)>,
}

impl<'a> Coverage<'a> {
    pub fn new(unnamed: Option<&'a Loss>, named: &'a [Named]) -> Self {
        Self { idle: unnamed, unused: named.iter().map(|named| (named, false)).collect() }
    }

    pub fn include(&mut self, section: &Section) {
        self.idle.take_if(|loss| loss.applies_to(section));
        self.unused.retain_mut(|(named, has_matched)| {
            let matches = named.matches(section);
            *has_matched |= matches;
            !(matches && named.loss.is_none_or(|loss| loss.applies_to(section)))
        });
    }

    /// It is a usage error if they have not.
    pub fn check(&self) -> Result<()> {
        let cause = match (self.unused.first(), self.idle) {
            (Some((Named { name, loss: Some(loss), .. }, true)), _) => {
                format!("the loss {loss} does not apply to the type of {name:?}")
            }
            (Some((Named { name, .. }, _)), _) => {
                format!("no array has a name that matches {name:?}")
            }
            (None, Some(loss)) => format!("there is no array that the loss {loss} applies to"),
            (None, None) => return Ok(()),
        };
        Err(Error::Usage(cause))
    }
}
