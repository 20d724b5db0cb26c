//! The Burrows-Wheeler transform with a fast inverse, and a codec on top of it.
