"""Overlapping shapes, each found by a swarm at its own depth and then polished with the rest."""
