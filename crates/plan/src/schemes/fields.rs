//! Records, field by field.

use crate::costs;
use crate::facts::Facts;
use crate::inner::Inner;
use crate::scheme::{Promise, Proposal, Recipe};
use floatpress_codec::Result;
use floatpress_codec::fields::Writer;

pub(super) fn propose(_: &Facts, _: &mut Inner) -> Result<Vec<Proposal>> {
    Proposal::only(Fields, Promise::Due)
}

struct Fields;

impl Recipe for Fields {
    fn write(&self, facts: &Facts, inner: &mut Inner, out: &mut Vec<u8>) -> Result<f64> {
        inner.lend(|writer: &mut Writer, inner| {
            writer.write(facts.fields, facts.chunk, inner, out)
        })?;
        Ok(costs::STORE * facts.count())
    }
}
