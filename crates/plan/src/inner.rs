//! How a scheme has the planner code the arrays inside its payload.

use crate::judge::Cost;
use crate::kinds::Kinds;
use crate::settings::Settings;
use floatpress_codec::{Chunk, Encode, MAX_NESTING, Result, Role, view};
use std::any::Any;
use std::panic::AssertUnwindSafe;

/// An array that is to be coded, and what it may use.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub chunk: Chunk<'a>,
    pub role: Role,
    pub kinds: Kinds,
}

/// The search, as a function so that schemes need not know it.
pub(crate) type Search = fn(Task, &mut Inner, &mut Vec<u8>) -> Result<Cost>;

/// Scratch space of any type, kept between chunks. A panic loses what was lent, and spoils no other.
#[derive(Default)]
pub(crate) struct Spares(AssertUnwindSafe<Vec<Box<dyn Any + Send + Sync>>>);

impl Spares {
    pub fn take<T: Any + Default + Send + Sync>(&mut self) -> Box<T> {
        let place = self.0.iter().rposition(|spare| (**spare).is::<T>());
        place.and_then(|place| self.0.remove(place).downcast().ok()).unwrap_or_default()
    }

    pub fn put<T: Any + Send + Sync>(&mut self, spare: Box<T>) {
        self.0.push(spare);
    }
}

/// Codes the arrays inside one payload. It counts how deep they lie, and adds up their time.
pub struct Inner<'a> {
    pub(crate) spares: &'a mut Spares,
    search: Search,
    settings: Settings,
    /// The payloads that the arrays lie inside.
    depth: usize,
    /// What arrays of [`Role::Values`] may not use, here or further down.
    barred: Kinds,
    /// The time to decode the arrays so far.
    cycles: &'a mut f64,
}

impl<'a> Inner<'a> {
    /// For arrays that lie inside `depth` payloads.
    pub(crate) fn new(
        spares: &'a mut Spares,
        search: Search,
        settings: Settings,
        depth: usize,
        cycles: &'a mut f64,
    ) -> Self {
        Self { spares, search, settings, depth, barred: Kinds::NONE, cycles }
    }

    /// What the arrays are planned under.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The same under other settings.
    pub fn with(&mut self, settings: Settings) -> Inner<'_> {
        Inner { spares: self.spares, cycles: self.cycles, settings, ..*self }
    }

    /// The same, but values may not use schemes of these kinds.
    pub(crate) fn without(&mut self, kinds: Kinds) -> Inner<'_> {
        Inner { barred: self.barred | kinds, ..self.with(self.settings) }
    }

    /// The same, but values may use only schemes of these kinds.
    pub(crate) fn only(&mut self, kinds: Kinds) -> Inner<'_> {
        self.without(Kinds::ALL - kinds)
    }

    /// Runs `work` with scratch space that lasts between chunks.
    pub(crate) fn lend<T: Any + Default + Send + Sync, R>(
        &mut self,
        work: impl FnOnce(&mut T, &mut Self) -> R,
    ) -> R {
        let mut scratch = self.spares.take::<T>();
        let result = work(&mut scratch, self);
        self.spares.put(scratch);
        result
    }

    /// The cycles that `write` returns, and those of the arrays that it codes. They count only there.
    pub(crate) fn total(&mut self, write: impl FnOnce(&mut Inner) -> Result<f64>) -> Result<f64> {
        let mut cycles = 0.0;
        let own = write(&mut Inner { spares: self.spares, cycles: &mut cycles, ..*self })?;
        Ok(own + cycles)
    }

    /// Appends a payload for an array that may use schemes of exactly these kinds.
    pub(crate) fn encode_by(&mut self, mut task: Task, out: &mut Vec<u8>) -> Result<()> {
        // The last level is kept for storage.
        if self.depth + 1 >= MAX_NESTING {
            task.kinds = Kinds::NONE;
        }
        let (depth, cycles) = (self.depth + 1, &mut 0.0);
        let cost =
            (self.search)(task, &mut Inner { spares: self.spares, depth, cycles, ..*self }, out)?;
        *self.cycles += cost.cycles;
        Ok(())
    }

    /// What gives each array of values a payload that `write` makes, which holds further arrays.
    pub(crate) fn through(
        &mut self,
        mut write: impl FnMut(Chunk, &mut Inner, &mut Vec<u8>) -> Result<()>,
    ) -> impl Encode {
        move |chunk: Chunk, role: Role, out: &mut Vec<u8>| match role {
            Role::Values => self.nest(chunk, &mut write, out),
            _ => self.encode(chunk, role, out),
        }
    }

    /// What puts each array of values in the next of these views, or in none.
    pub(crate) fn viewing(
        &mut self,
        mut views: impl Iterator<Item = Option<view::Recipe>>,
    ) -> impl Encode {
        move |chunk: Chunk, role: Role, out: &mut Vec<u8>| {
            let view = if role == Role::Values { views.next().flatten() } else { None };
            let Some(view) = view else { return self.encode(chunk, role, out) };
            let write = |chunk: Chunk, inner: &mut Inner, out: &mut Vec<u8>| {
                inner.lend(|scratch, inner| view.write(scratch, chunk, inner, out))
            };
            self.nest(chunk, write, out)
        }
    }

    /// Lets `write` make the payload of an array, unless that is too deep to hold others.
    fn nest(
        &mut self,
        chunk: Chunk,
        write: impl FnOnce(Chunk, &mut Inner, &mut Vec<u8>) -> Result<()>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        match self.depth + 1 {
            MAX_NESTING.. => self.encode(chunk, Role::Values, out),
            depth => write(chunk, &mut Inner { depth, ..self.with(self.settings) }, out),
        }
    }

    /// The cost of what `write` makes of a sample, under plain prediction and at little effort.
    pub(crate) fn scout(
        &mut self,
        write: impl FnOnce(&mut Inner, &mut Vec<u8>) -> Result<f64>,
    ) -> Result<Cost> {
        let effort = self.settings.effort.scout.unwrap_or(self.settings.effort);
        let (mut scout, mut payload) =
            (self.with(Settings { effort, ..self.settings }), Vec::new());
        let cycles = scout
            .only(Kinds::PREDICTORS | Kinds::SPARSE)
            .total(|inner| write(inner, &mut payload))?;
        Ok(Cost::new(payload.len(), cycles))
    }
}

impl Encode for Inner<'_> {
    fn encode(&mut self, chunk: Chunk, role: Role, out: &mut Vec<u8>) -> Result<()> {
        let role = self.settings.role(role);
        let barred = if role == Role::Values { self.barred } else { Kinds::NONE };
        self.encode_by(Task { chunk, role, kinds: self.settings.kinds(chunk, role) - barred }, out)
    }
}
