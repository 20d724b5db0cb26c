//! Numbers to integers and back: float maps, exact maps, quantizers and UNORM.

pub mod exact;
