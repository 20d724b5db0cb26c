//! Where a chunk enters the search.

use crate::facts::Facts;
use crate::inner::{Inner, Spares, Task};
use crate::judge::Cost;
use crate::kinds::Kinds;
use crate::search::{Trial, search};
use crate::settings::Settings;
use floatpress_codec::fields::Field;
use floatpress_codec::{Chunk, Result, Role};

/// With fewer records than this, the headers of the fields cost more than a split saves.
const FEWEST_RECORDS: usize = 16;

/// Encodes chunks, keeping its scratch space between them.
#[derive(Default)]
pub struct Planner {
    spares: Spares,
}

impl Planner {
    /// Appends the chunk's payload, which is at most one byte longer than its data.
    pub fn encode(&mut self, chunk: Chunk, settings: &Settings, out: &mut Vec<u8>) -> Result<()> {
        self.encode_records(chunk, &[], settings, out)
    }

    /// As [`Self::encode`], for a chunk of bytes whose last axis is a record of these fields.
    pub fn encode_records(
        &mut self,
        chunk: Chunk,
        fields: &[Field],
        settings: &Settings,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let width = chunk.spec.shape.last().copied().unwrap_or(1);
        let kinds = match !fields.is_empty() && chunk.data.len() >= FEWEST_RECORDS * width {
            true => settings.kinds_for_records(),
            false => settings.kinds(chunk, Role::Values),
        };
        let task = Task { chunk, role: Role::Values, kinds };
        self.inside(*settings, |inner| plan(task, fields, inner, out, None)).map(drop)
    }

    /// Lets `write` make a payload of its own, and codes the arrays inside it.
    pub fn inside<R>(&mut self, settings: Settings, write: impl FnOnce(&mut Inner) -> R) -> R {
        self.at_depth(1, settings, write)
    }

    /// As [`Self::inside`], for arrays that lie inside so many payloads.
    pub(crate) fn at_depth<R>(
        &mut self,
        depth: usize,
        settings: Settings,
        write: impl FnOnce(&mut Inner) -> R,
    ) -> R {
        let search =
            |task: Task, inner: &mut Inner, out: &mut Vec<u8>| plan(task, &[], inner, out, None);
        write(&mut Inner::new(&mut self.spares, search, settings, depth, &mut 0.0))
    }

    /// The payload of a search among schemes of these kinds, and every trial in it.
    pub(crate) fn trials(
        &mut self,
        chunk: Chunk,
        kinds: Kinds,
        settings: &Settings,
    ) -> Result<(Trial, Vec<Trial>)> {
        let (task, mut payload, mut trials) =
            (Task { chunk, role: Role::Values, kinds }, Vec::new(), Vec::new());
        let cost = self
            .inside(*settings, |inner| plan(task, &[], inner, &mut payload, Some(&mut trials)))?;
        Ok((Trial { payload, cost, was_tried: true }, trials))
    }
}

fn plan(
    task: Task,
    fields: &[Field],
    inner: &mut Inner,
    out: &mut Vec<u8>,
    report: Option<&mut Vec<Trial>>,
) -> Result<Cost> {
    let mut facts = Facts::new(task.chunk, task.role, fields, inner.settings());
    let cost = search(&mut facts, task.kinds, inner, out, report);
    facts.release(inner.spares);
    cost
}
