//! Maps that find exact structure in numbers.
