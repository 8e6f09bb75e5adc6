"""Sets up a search for a problem, and drives its kernels from Python."""
