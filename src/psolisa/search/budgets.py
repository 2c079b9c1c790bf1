"""What --effort and --time-limit mean in every style."""

from psolisa import defaults
from psolisa.limits import MAX_WORKING_SIZE
from psolisa.options.settings import Settings

GRACE = 1.06  # times the limit: a search that has fallen behind its plan is cut off here
VIDEO_SIZES = {"fast": 384, "balanced": 640, "best": 1024}  # long sides of the working picture
_SIZES = {"fast": 512, "balanced": 1024, "best": 1024}
_SHORT_LIMIT = 0.4  # seconds. With less, a large working picture costs more than it gives.


def pen_width(settings: Settings) -> float:
    """Of a pen drawing, in output pixels. The usual one grows with them, as a look's sizes do."""
    usual = defaults.DOT_WIDTH if settings.kinds == ("circle",) else defaults.PEN_WIDTH
    return settings.stroke_width or usual * settings.long_side / defaults.OUTPUT_SIZE


def working_size(settings: Settings) -> int:
    effort = settings.effort
    if settings.style.ink and not settings.size:  # at least a pixel for each width of the pen
        return min(max(round(settings.long_side / pen_width(settings)), 1024), MAX_WORKING_SIZE)
    if settings.time_limit and not settings.classic:
        effort = "fast" if settings.time_limit < _SHORT_LIMIT else "balanced"
    return settings.size or _SIZES[effort]
