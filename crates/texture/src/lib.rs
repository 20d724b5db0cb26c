//! Reversible splits and rate-distortion optimisation for BC1 to BC7 textures.
