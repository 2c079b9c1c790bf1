"""Pen drawings, in strokes or dots, whose tone is right when they are seen from a distance."""
