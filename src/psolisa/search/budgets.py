"""What --effort and --time-limit mean in every style."""

from psolisa.options.settings import Settings

GRACE = 1.06  # times the limit: a search that has fallen behind its plan is cut off here
VIDEO_SIZES = {"fast": 384, "balanced": 640, "best": 1024}  # long sides of the working picture
_SIZES = {"fast": 512, "balanced": 1024, "best": 1024}
_SHORT_LIMIT = 0.4  # seconds. With less, a large working picture costs more than it gives.


def working_size(settings: Settings) -> int:
    effort = settings.effort
    if settings.time_limit and not settings.classic:
        effort = "fast" if settings.time_limit < _SHORT_LIMIT else "balanced"
    return settings.size or _SIZES[effort]
