"""The lab's tables, as files."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from psolisa.lab.functions import Doubles
from psolisa.system.files import write_bytes

Row = Mapping[str, str | float | None]


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def mean_and_error(samples: Doubles) -> dict[str, float]:
    error = samples.std(ddof=1) / math.sqrt(len(samples)) if len(samples) > 1 else math.nan
    return {"mean": float(samples.mean()), "standard_error": float(error)}


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_bytes(path, text.getvalue().encode())
