"""Redraw a picture with translucent triangles."""
