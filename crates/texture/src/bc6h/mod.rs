//! BC6H blocks grouped by mode, and each group cut into one plane per field.
//!
//! The first plane has a byte for each block, which names its group: 0 is the largest. Blocks that
//! repeat the one before form a group with no planes, and those of a reserved mode stay whole. The
//! group of a mode has folded residuals for each endpoint component and the partition, a plane
//! for each of their bytes, and then a plane of the indices.
//!
//! ```
//! use floatpress_texture::bc6h::{join, split};
//!
//! let (blocks, mut bytes, mut back) = ([0x13; 48], Vec::new(), [0; 48]);
//! let plan = split(&blocks, &mut bytes)?;
//! assert_eq!(plan.plane_shapes(), [[3, 1], [1, 16]]);
//! join(&plan, &[&bytes[..3], &bytes[3..]], &mut back)?;
//! assert_eq!(back, blocks);
//! # Ok::<(), floatpress_texture::Error>(())
//! ```

mod join;
mod kernels;
mod modes;
mod plan;
mod split;

pub use join::join;
pub use plan::Plan;
pub use split::split;
