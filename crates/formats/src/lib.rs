//! Finds the arrays inside files such as .npy, .wav and .safetensors.
