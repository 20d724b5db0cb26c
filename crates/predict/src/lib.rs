//! Predictors for grids, signals and channels, and matches on repeated values.
