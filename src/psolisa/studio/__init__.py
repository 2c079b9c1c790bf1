"""The studio: one local page that draws with `approximate` while you watch."""

from pathlib import Path

_HERE = Path(__file__).parent


def example_photo() -> Path:
    """It is inside an installed package, and in examples/ in a checkout."""
    installed = _HERE / "kingfisher.jpg"
    return installed if installed.exists() else _HERE.parents[2] / "examples" / installed.name
