"""The benchmark suite and the studies."""
