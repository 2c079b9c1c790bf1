"""Fit a decaying wave to noisy samples: a problem with a local minimum at every wrong frequency."""

import numpy as np

from psolisa.swarm import Swarm, minimize

times = np.linspace(0, 4, 200)


def wave(amplitude, decay, frequency):
    return amplitude * np.exp(-decay * times) * np.sin(2 * np.pi * frequency * times)


samples = wave(2, 0.5, 3) + np.random.default_rng(0).normal(0, 0.05, times.size)
bounds = [(0, 5), (0, 2), (0.1, 10)]


def misfit(x):
    return np.mean((wave(*x) - samples) ** 2)


best = minimize(misfit, bounds, max_evaluations=5000, seed=1)
print("amplitude {:.2f}, decay {:.2f}, frequency {:.2f}".format(*best.x))

# The same search with the loop in your hands, say to send the points to other machines.
swarm = Swarm(bounds, max_evaluations=5000, seed=1)
while not swarm.done:
    swarm.tell([misfit(x) for x in swarm.ask()])
print(f"misfit {swarm.result.fun:.4f} after {swarm.result.nfev} evaluations")
