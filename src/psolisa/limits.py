"""The largest things PSOlisa accepts. Past one, it refuses at once and names it."""

MAX_INPUT_PIXELS = 250_000_000
MAX_METADATA_BYTES = 100_000_000  # in a PNG, once inflated
MAX_TRIANGLES = 100_000
MAX_MARKS = 1_000_000  # of a pen drawing, which ends by itself
MAX_WORKING_SIZE = 4096
MAX_OUTPUT_SIZE = 65_500  # which is a JPEG's
MAX_FRAME_SIZE = 16_384  # of what moves, and of a scene in its own units
MAX_DPI = 9600
MIN_LENGTH, MAX_LENGTH = 0.1, 2 * MAX_OUTPUT_SIZE  # of a shape or a pen, in output pixels
MAX_SCENE_BYTES = 400_000_000
MAX_DURATION = 600  # seconds of time-lapse
MAX_FPS = 60
MAX_GIF_FPS = 50  # browsers stretch delays under 20 ms to 100 ms
MAX_FRAMES = 999_999  # of a video: nine hours at 30 a second
MAX_VIDEO_PIXELS = 8192 * 8192  # in one frame
MAX_PALETTE = 256
MAX_PENS = 24
MAX_FOCUS_BOXES = 256
MAX_THREADS = 1024
MAX_PARTICLES_PER_SHAPE = 1024
MAX_MIN_ANGLE = 55  # at 60 degrees only exactly equilateral triangles remain
