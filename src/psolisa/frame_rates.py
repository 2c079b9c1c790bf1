"""Frame rates as exact fractions."""

from fractions import Fraction


def exact_rate(fps: float) -> Fraction:
    """29.97 and its kin stand for 30000/1001 and so on."""
    television = Fraction(1000 * round(fps), 1001)
    if fps > 20 and abs(fps - television) < 0.005:
        return television
    return Fraction(fps).limit_denominator(1000)
