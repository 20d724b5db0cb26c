//! Estimates of how well bytes will compress, and of which transform will help.
