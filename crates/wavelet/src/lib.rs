//! Integer 5/3 lifting, with a run-length and variable-length coder.
