"""Polish: move all triangles at once, with Adam on the analytic gradient."""

import math

import numpy as np

from psolisa.colours import premultiplied, to_hex
from psolisa.search.climber import Climber, Stage
from psolisa.search.efforts import X


def polish(climber: Climber, steps: int, fine: float = 1, pace: float = 1, keep: int = 10**9) -> Stage:
    draft, look, host = climber.draft, climber.look, climber.host
    if not len(climber) or not steps:
        return
    triangles, background = draft.triangles.copy(), premultiplied(draft.background)
    mean, square = np.zeros((2, len(triangles) + 1, 10), np.float32)
    b1, b2 = X.get("b1", 0.8), X.get("b2", 0.95)
    rate = np.array([0] * 6 + [X.get("lc", 0.024)] * 3 + [X.get("lo", 0.024) * look.cap], np.float32) * np.ones((len(triangles) + 1, 1), np.float32)
    rate[:-1, 6:9] *= look.cap ** -X.get("lcc", 0.3)
    c = triangles[:, :6].copy().view(np.complex64)
    side = np.roll(c, -1, 1) - c
    area = np.abs((side[:, 0].conj() * side[:, 1]).imag) / 2
    unit = math.sqrt(climber.target.width * climber.target.height) / 420
    rate[:-1, :6] = (X.get("lp", 1.2) * unit * (np.sqrt(area) / (30 * unit)) ** X.get("ps", 0.5))[:, None]
    rate *= pace
    typical = float(np.exp(np.log(area).mean() / 2))
    level = int(np.clip(np.log2(typical / X.get("fine", 20) / fine) + 0.5, 0, len(climber.target.sizes) - 1))
    stride = max(1, round(typical / 2**level / X.get("rows", 4)))
    if X.get("v"): print(len(triangles), typical, level, stride)
    bites = X.get("pb", 6); until = X.get("until", 0.5); frm = X.get("frm", 0.15)
    when = [int(steps * (frm + (until - frm) * i / max(1, bites - 1))) for i in range(bites)]
    for step in range(steps):
        host.show(triangles, background)
        if step in when and len(triangles) > keep:
            excess = math.ceil((len(triangles) - keep) / (bites - when.index(step)))
            k = np.sort(np.argsort(host.worth(level) * (1 + X.get("wn", 0) * climber.random.random(len(triangles))), kind="stable")[excess:])
            triangles = triangles[k]; k = np.append(k, -1)
            mean, square, rate = mean[k], square[k], rate[k]
            host.show(triangles, background)
        jump = min((j for j in range(1, stride + 1) if math.gcd(j, stride) == 1), key=lambda j: abs(j - 0.382 * stride))
        g = host.slopes(level, step * jump % stride, stride)
        c = triangles[:, :6].copy().view(np.complex64)
        side = np.roll(c, -1, 1) - c
        sign = np.sign((side[:, 0].conj() * side[:, 1]).imag)[:, None]
        t = side / np.abs(side)
        normal = t * -1j * sign
        if not X.get("edge", 1):
            v = g[:-1, 0:6:2] * normal + np.roll(g[:-1, 1:6:2] * normal, 1, 1)
            g[:-1, :6] = v.astype(np.complex64).view(np.float32)
        mean += (1 - b1) * (g - mean)
        square += (1 - b2) * (g * g - square)
        x = (step + 0.5) / steps
        decay = (1 - x) ** X.get("dec", 1) * min(1, (step + 1) / X.get("warm", 3))
        move = mean / (np.sqrt(square) + 1e-9) * rate * (decay * math.sqrt(1 - b2 ** (step + 1)) / (1 - b1 ** (step + 1)))
        if X.get("edge", 1):
            tp = np.roll(t, 1, 1)
            u0, u1 = move[:-1, 0:6:2], np.roll(move[:-1, 1:6:2], 1, 1)
            sine = np.abs((tp.conj() * t).imag)
            v = (u0 * tp - u1 * t) / np.maximum(sine, 1e-3)
            # limit travel along the bisector
            bis = (tp - t); bis /= np.abs(bis)
            along = (v * bis.conj()).real
            lim = X.get("lim", 4) * rate[:-1, :1] * decay
            v += bis * (np.clip(along, -lim, lim) - along)
            move[:-1, :6] = v.astype(np.complex64).view(np.float32)
        if look.palette:
            move[:, 6:9] = 0
        triangles -= move[:-1]
        look.confine(triangles)
        if climber.free_background:
            background[:3] = np.clip(background[:3] - move[-1, 6:9], 0, 1)
        yield step / steps
    triangles = look.rounded(triangles)
    spoilt = ~look.allows(triangles)
    (climber.adopt if len(triangles) < len(climber) else climber.adopt_if_better)(climber.measure(triangles, draft.background and to_hex(background[:3].tolist())))
    yield 1
