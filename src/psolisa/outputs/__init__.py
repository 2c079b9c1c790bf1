"""Naming and checking the files of a run, and the snapshots and plots that it can leave."""
