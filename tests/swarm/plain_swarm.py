"""The swarm in plain NumPy, drawing the same random numbers as the engine."""

import numpy as np

from psolisa.swarm.rules import default_options

PULL, NOISE, MORE_NOISE, LIMIT, PERTURB, RESTART, PLACE, SPEED, RESAMPLE = range(9)


def derive(key, counter):
    mask = 0xFFFFFFFF
    x = (int(key) + (np.asarray(counter, np.uint64) + 1) * 0x9E3779B9) & mask
    x = (x ^ x >> 16) * 0x7FEB352D & mask
    x = (x ^ x >> 15) * 0x846CA68B & mask
    return x ^ x >> 16


class Draws:
    """One step's random numbers, for an array of the given shape."""

    def __init__(self, key, shape):
        self.key, self.shape = key, shape

    def _bits(self, purpose, shape=None):
        shape = shape or self.shape
        return derive(derive(self.key, purpose), np.arange(np.prod(shape)).reshape(shape))

    def uniform(self, purpose, shape=None):
        return (self._bits(purpose, shape) >> 8) / 2**24

    def pair(self, purpose, shape=None):
        bits = self._bits(purpose, shape)
        return ((bits >> 16) + 0.5) / 2**16, ((bits & 0xFFFF) + 0.5) / 2**16

    def normal(self, purpose):
        first, second = self.pair(purpose)
        return np.sqrt(-2 * np.log(first)) * np.sin(2 * np.pi * second)


def both(value):
    return value if isinstance(value, tuple) else (value, value)


def informers(topology, i, n, k):
    return {
        "star": list(range(n)),
        "non-reflexive": [j for j in range(n) if j != i],
        "ring": [(i + j) % n for j in range(-((k or 2) // 2), (k or 2) // 2 + 1)],
        "wheel": [0, i] if i else list(range(n)),
        "next": [(i + j) % n for j in range(k or 4)],
    }[topology]


class Reference:
    def __init__(self, motion, options, function, domain, shape, steps, key):
        self.motion, self.options = motion, default_options(motion) | options
        self.function, (self.lower, self.upper) = function, domain
        self.width, self.shape, self.steps, self.step = self.upper - self.lower, shape, steps, 0
        self.key = derive(key, 1)
        self.x, self.v = self.placed(Draws(derive(key, 0), shape))
        self.mean = self.x.copy()
        if self.options.get("zero_mean"):
            self.mean[:] = self.v[:] = 0
        self.covariance = self.options.get("noise", 0) * self.width * np.eye(2 * shape[1])
        self.p, self.p_value = self.x.copy(), np.full(shape[0], np.inf)
        self.best, self.best_value = None, np.inf

    def trail(self):
        visited = []
        for step in range(self.steps + 1):
            self.step, draws = step, Draws(derive(self.key, step), self.shape)
            if step:
                self.move(draws)
            self.learn(draws)
            visited.append(self.x.copy())
        return np.concatenate(visited)

    def placed(self, draws):
        x = self.lower + self.width * draws.uniform(PLACE)
        return x, self.width * (2 * draws.uniform(SPEED) - 1)

    def learn(self, draws):
        values = self.function(self.x)
        if self.options["boundary"] == "invisible":
            values[((self.x < self.lower) | (self.x > self.upper)).any(axis=1)] = np.inf
        if values.min() < self.best_value:
            self.best, self.best_value = self.x[values.argmin()].copy(), values.min()
        if self.motion == "pfo" and self.step:
            parents = self.parents(values, draws)
            self.x, self.v, values = self.x[parents], self.v[parents], values[parents]
            if self.options["copy_best"]:
                self.p, self.p_value = self.p[parents], self.p_value[parents]
        better = values < self.p_value
        self.p[better] = self.x[better]
        worse = self.p_value[~better]
        self.p_value[~better] += self.options["reduction"]
        self.p_value[~better] += self.options["relative_reduction"] * np.abs(worse)
        self.p_value[better] = values[better]

    def parents(self, values, draws):
        n, known = len(values), self.options["known_minimum"]
        energy = values if known is None else (values - known) ** 2
        temperature = self.options["temperature"] or values.std() ** (1 if known is None else 2)
        weights = np.exp((energy.min() - energy) / temperature)
        teeth = (np.arange(n) + 1 - draws.uniform(RESAMPLE, (1,))) / n
        copies = np.bincount(np.searchsorted(weights.cumsum() / weights.sum(), teeth), minlength=n)
        parents = np.arange(n)
        parents[copies == 0] = np.repeat(np.arange(n), np.maximum(copies - 1, 0))
        return parents

    def guides(self):
        o, n = self.options, self.shape[0]
        if o["topology"] == "star" and not (o["reduction"] or o["relative_reduction"]):
            return np.broadcast_to(self.best, self.shape)
        groups = (informers(o["topology"], i, n, o["neighbours"]) for i in range(n))
        return self.p[[min(group, key=self.p_value.__getitem__) for group in groups]]

    def move(self, draws):
        o = self.options
        rule = getattr(self, self.motion.partition("-")[0], self.classical)
        origin, v = rule(self.guides(), draws)
        v = v + o["perturbation"] * self.width * draws.normal(PERTURB)
        if o["velocity_limit"]:
            low, high = both(o["velocity_limit"])
            shape = (len(v), 1) if o["limit_on"] == "norm" else v.shape
            most = self.width * (low + (high - low) * draws.uniform(LIMIT, shape))
            if o["limit_on"] == "norm":
                v *= most / np.maximum(most, np.linalg.norm(v, axis=1, keepdims=True))
            else:
                v = v.clip(-most, most)
        x = origin + v

        gaps = np.linalg.norm(x[:, None] - x, axis=2) + np.diag(np.full(len(x), np.inf))
        hit = gaps.min(axis=1) < 2 * o["radius"] * self.width * np.sqrt(self.shape[1])
        x[hit], v[hit] = (origin - v)[hit], -v[hit]
        fresh = draws.uniform(RESTART, self.shape[:1]) < o["reinitialise"]
        x[fresh], v[fresh] = (array[fresh] for array in self.placed(draws))
        self.mean[fresh] = x[fresh]
        self.x, self.v = self.confined(x, v)

    def confined(self, x, v):
        wall = x.clip(self.lower, self.upper)
        out = x != wall
        return {
            "soft": (x, v - (x - wall) / 2),
            "clamp": (wall, np.where(out, 0, v)),
            "reflect": ((2 * wall - x).clip(self.lower, self.upper), np.where(out, -v, v)),
            "wrap": (np.where(out, self.lower + (x - self.lower) % self.width, x), v),
        }.get(self.options["boundary"], (x, v))

    # Each rule returns where the step starts, and the new velocity.

    def classical(self, g, draws):
        o, (own, social) = self.options, both(self.options["springs"])
        first, last = both(o.get("inertia", o.get("dampening", 1)))
        inertia = first + (last - first) * (self.step - 1) / (self.steps - 1)
        u1, u2 = (u[:, :1] if o["scalar_random"] else u for u in draws.pair(PULL))
        v = inertia * self.v + own * u1 * (self.p - self.x) + social * u2 * (g - self.x)
        return self.x, v * (o["constriction"] or 0.729844 if "constriction" in o else 1)

    def pfo(self, g, draws):
        _, u = self.classical(g, draws)
        deviation = np.sqrt(self.options["noise"] * (1 if self.step <= 100 else 0.01))
        v = u + deviation * draws.normal(MORE_NOISE)
        return self.x + u + deviation * draws.normal(NOISE) - v, v

    def kalman(self, g, draws):
        """With the full matrices, as published."""
        dims = self.shape[1]
        q = self.options["noise"] * self.width
        transition = np.kron([[1, 1], [0, 1]], np.eye(dims))
        if self.motion == "kalman":
            u = 2 * draws.pair(PULL)[0][:, :1] * (g - self.x)
            sensor, seen, noise = np.eye(2 * dims), np.hstack([self.x + u, u]), q
        else:
            own = self.options.get("balance", 0)
            sensor, seen = np.eye(dims, 2 * dims), own * self.p + (1 - own) * g
            noise = own * q if self.motion == "kalman-p" else q
        prior = transition @ self.covariance @ transition.T + q * np.eye(2 * dims)
        innovation = sensor @ prior @ sensor.T + noise * np.eye(len(sensor))
        self.gain = prior @ sensor.T @ np.linalg.inv(innovation)
        predicted = np.hstack([self.mean, self.v]) @ transition.T
        self.mean, v = np.hsplit(predicted + (seen - predicted @ sensor.T) @ self.gain.T, 2)
        self.covariance = (np.eye(2 * dims) - self.gain @ sensor) @ prior
        return self.mean + np.sqrt(self.covariance.diagonal()[:dims]) * draws.normal(NOISE), v

    def blurred(self, centre, normal):
        variance = {
            "mean": (centre**2).mean(axis=1, keepdims=True),
            "norm": (centre**2).sum(axis=1, keepdims=True),
            "coordinate": centre**2,
        }[self.options["noise_shape"]]
        return centre + np.sqrt(self.options["noise"] * variance) * normal

    def paks(self, g, draws):
        a, b = self.options["gain"], self.options["balance"]
        u = (1 - a) * self.v + a * b * (self.p - self.x) + a * (1 - b) * (g - self.x)
        return self.x, self.blurred(u, draws.normal(NOISE))

    def noisy(self, g, draws):
        own = self.blurred(self.p - self.x, draws.normal(NOISE))
        social = self.blurred(g - self.x, draws.normal(MORE_NOISE))
        return self.x, self.options["constriction"] * (self.v + own + social)

    def barebones(self, g, draws):
        return self.x, (self.p + g) / 2 + np.abs(self.p - g) * draws.normal(NOISE) - self.x
