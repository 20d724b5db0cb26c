//! Vector operations that a kernel is written over once, with the CPU chosen at run time.
