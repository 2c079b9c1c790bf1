"""A mosaic of Voronoi cells."""
