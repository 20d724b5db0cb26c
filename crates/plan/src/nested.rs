//! How a part of the planner has the whole of it code an inner array.

use crate::filters::Filters;
use crate::settings::{Family, Settings};
use floatpress_codec::{Chunk, Encode, MAX_NESTING, Result, Role};

/// Which pipelines an inner array is worth.
#[derive(Clone, Copy)]
pub(crate) enum Search {
    /// Those that suit its role.
    For(Role),
    /// Those of numbers whose shape and order are settled.
    Arranged,
    /// The same, and they have one precision throughout.
    Uniform,
    /// Only the native ones.
    Native,
    /// Codes that are under 256 and repeat in patterns, for zstd at this level.
    Patterns(i32),
    /// The new records among such codes, whose differences often repeat too.
    BetweenPatterns(i32),
}

/// The planner, as its parts see it.
pub(crate) trait Plan {
    /// Appends a payload that is at most one byte longer than the chunk.
    fn search(
        &mut self,
        search: Search,
        chunk: Chunk,
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<()>;

    fn filters(&mut self) -> &mut Filters;

    /// The payloads that the next inner one will lie inside.
    fn depth(&mut self) -> &mut usize;
}

/// The planner with its settings, which is what the codec asks for inner payloads.
pub struct Inner<'a> {
    pub(crate) planner: &'a mut dyn Plan,
    pub(crate) settings: Settings,
}

impl Inner<'_> {
    /// What the arrays are planned under.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The same planner under other settings.
    pub fn with(&mut self, settings: Settings) -> Inner<'_> {
        Inner { planner: self.planner, settings }
    }

    /// Runs `write`, which puts a payload of its own between its outer one and the inner arrays,
    /// unless those would then lie too deep.
    pub(crate) fn nesting_twice(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if *self.planner.depth() + 1 >= MAX_NESTING {
            return Ok(());
        }
        *self.planner.depth() += 1;
        let result = write(self);
        *self.planner.depth() -= 1;
        result
    }

    /// What gives values this search, and side arrays their usual one.
    pub(crate) fn searching(&mut self, search: Search) -> impl Encode {
        move |chunk: Chunk, role: Role, out: &mut Vec<u8>| match role {
            Role::Values => self.planner.search(search, chunk, &self.settings, out),
            _ => self.encode(chunk, role, out),
        }
    }
}

impl Encode for Inner<'_> {
    fn encode(&mut self, chunk: Chunk, role: Role, out: &mut Vec<u8>) -> Result<()> {
        // Only the native pipelines gain from knowing magnitudes.
        let is_native = matches!(self.settings.family, Family::Any | Family::Native);
        let role = if role == Role::Magnitudes && !is_native { Role::Values } else { role };
        self.planner.search(Search::For(role), chunk, &self.settings, out)
    }
}
