"""Two classic engineering designs: constraints, and variables that must be whole numbers."""

from math import pi, sqrt

from psolisa.swarm import minimize

LOAD, SPAN, YOUNG, RIGIDITY = 6000, 14, 30e6, 12e6  # pounds and inches


def beam_cost(x):
    weld, length, height, breadth = x
    return 1.10471 * weld**2 * length + 0.04811 * height * breadth * (SPAN + length)


def beam_margins(x):
    """Each must be 0 or more. As shares of their limits, they weigh alike."""
    weld, length, height, breadth = x
    reach = sqrt(length**2 + (weld + height) ** 2) / 2
    polar_moment = 2 * sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    direct = LOAD / (sqrt(2) * weld * length)
    twisting = LOAD * (SPAN + length / 2) * reach / polar_moment
    shear = sqrt(direct**2 + direct * twisting * length / reach + twisting**2)
    bending = 6 * LOAD * SPAN / (breadth * height**2)
    sag = 4 * LOAD * SPAN**3 / (YOUNG * height**3 * breadth)
    buckling = 4.013 * YOUNG * height * breadth**3 / (6 * SPAN**2)
    buckling *= 1 - height / (2 * SPAN) * sqrt(YOUNG / (4 * RIGIDITY))
    return (
        1 - shear / 13_600,
        1 - bending / 30_000,
        1 - sag / 0.25,
        buckling / LOAD - 1,
        breadth - weld,
    )


def welded_beam(seed):
    """The cheapest bar, and weld, that carry a load. The best known cost is 1.724852."""
    bounds = [(0.125, 2), (0.1, 10), (0.1, 10), (0.1, 2)]
    return minimize(beam_cost, bounds, constraints=beam_margins, seed=seed)


def vessel_cost(x):
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    steel = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return steel + 3.1661 * shell**2 * length + 19.84 * shell**2 * radius


def vessel_margins(x):
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    volume = pi * radius**2 * length + 4 / 3 * pi * radius**3
    return shell - 0.0193 * radius, head - 0.00954 * radius, volume / 1_296_000 - 1


def pressure_vessel(seed):
    """The cheapest tank, from plate sold in sixteenths of an inch. The best known is 6059.714."""
    bounds = [(1, 99), (1, 99), (10, 200), (10, 200)]
    whole = [True, True, False, False]
    return minimize(vessel_cost, bounds, constraints=vessel_margins, integrality=whole, seed=seed)


if __name__ == "__main__":
    for design in (welded_beam, pressure_vessel):
        best = design(seed=1)
        print(f"{design.__name__}: cost {best.fun:.7g} at {best.x.round(4).tolist()}")
