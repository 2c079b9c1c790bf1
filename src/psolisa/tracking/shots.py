"""A `Frame` that an earlier release pickled names this module."""

from psolisa.footage.shots import Frame

__all__ = ["Frame"]
