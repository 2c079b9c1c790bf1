"""Low-poly: a mesh of solid facets that share their corners and tile the picture."""
