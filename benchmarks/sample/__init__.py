"""Which files of the public collections the benchmarks use, each with the start of its SHA-256."""
