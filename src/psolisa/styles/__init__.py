"""The ways of drawing. Each is a package here, which is reached only through table.py."""
