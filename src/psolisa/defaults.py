"""Defaults and choices that the command line shows before anything heavy is imported."""

TRIANGLES = 500
OUTPUT_SIZE = 1024
DPI = 300
DURATION = 6  # seconds of time-lapse
FPS = 15
EFFORTS = ("fast", "balanced", "best")
BACKENDS = ("auto", "cpu", "cuda")
MIN_FACET_ANGLE = 12
OUTLINE_WIDTH = 3  # at the default output size
PEN_WIDTH, DOT_WIDTH = 2, 3.5  # of a sketch and of a stipple, at the default output size
KINDS = (
    "triangle",
    "rectangle",
    "rotated-rectangle",
    "circle",
    "ellipse",
    "rotated-ellipse",
    "quad",
    "line",
    "curve",
)
SCENE_KINDS = (*KINDS, "polygon")  # no --shape names a polygon, and the kernels get its triangles
STROKES = ("line", "curve")
LENGTHS = ("min_size", "max_size", "stroke_width")  # the settings that are in output pixels
