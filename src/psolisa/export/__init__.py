"""Getting a drawing into files: what may be written where, time-lapses, snapshots and plots."""
