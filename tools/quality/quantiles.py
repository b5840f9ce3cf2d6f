"""Prints true quantiles over the whole range of each family's parameters, by mpmath.

It made tests/testthat/fixtures/vectors/quantiles.csv. With a number as its argument, it takes that many
random cases instead. It shares no formula with the package: tails are mpmath's functions or plain integrals.
"""

import itertools
import math
import random
import sys
from collections.abc import Callable, Iterator

import mpmath as mp
from scipy import stats

mp.mp.dps = 40
Case = tuple[str, float, float, float, float]
# The logarithm of a density.
Density = Callable[[mp.mpf], mp.mpf]


def integral(density: Density, start: mp.mpf, direction: int, width: mp.mpf) -> mp.mpf:
    """From `start` outwards, over panels that double until they add nothing."""
    total, offset, top = mp.mpf(0), mp.mpf(0), density(start)
    while True:
        part = mp.quad(lambda t: mp.exp(density(start + direction * t) - top), [offset, offset + width], maxdegree=5)
        total += part
        offset += width
        width *= 1.5
        if part < total * mp.mpf(10) ** -30:
            return total * mp.exp(top)


def central(a: mp.mpf, b: mp.mpf, y: mp.mpf, upper: bool) -> tuple[mp.mpf, mp.mpf]:
    """A tail and the density at y: the logit of a beta, or for an infinite b the logarithm of a gamma."""
    if b == mp.inf:
        constant, mode, precision = mp.loggamma(a), mp.log(a), a
        density: Density = lambda y: a * y - mp.exp(y) - constant
    else:
        constant, mode, precision = mp.log(mp.beta(a, b)), mp.log(a / b), a * b / (a + b)
        density = lambda y: a * y - (a + b) * mp.log1p(mp.exp(y)) - constant
    if b == mp.inf and a < 500:
        ends = (mp.exp(y), mp.inf) if upper else (0, mp.exp(y))
        return mp.gammainc(a, *ends, regularized=True), mp.exp(density(y))
    if b < mp.inf and (a + b) / (1 + mp.exp(abs(y))) < 300:
        with mp.workdps(70):
            shapes = (b, a) if y > 0 else (a, b)
            near = mp.betainc(*shapes, 0, 1 / (1 + mp.exp(abs(y))), regularized=True)
            return (near if upper == (y > 0) else 1 - near), mp.exp(density(y))
    outer = integral(density, y, 1 if y > mode else -1, 1 / mp.sqrt(1 + precision))
    return (outer if upper == (y > mode) else 1 - outer), mp.exp(density(y))


def mixture(a: mp.mpf, b: mp.mpf, mean: mp.mpf, y: mp.mpf, upper: bool) -> tuple[mp.mpf, mp.mpf]:
    """The same with a Poisson count added to a. Neighbouring tails differ by the density over the shape."""
    reach = 15 * mp.sqrt(mean) + 60
    first, last = max(0, int(mean - reach)), int(mean + reach)
    tail, density = central(a + first, b, y, upper)
    weight = mp.exp(first * mp.log(mean) - mean - mp.loggamma(first + 1))
    sums = [mp.mpf(0), mp.mpf(0)]
    power = mp.exp(y)
    for j in range(first, last):
        sums = [sums[0] + weight * tail, sums[1] + weight * density]
        tail += (1 if upper else -1) * density / (a + j)
        density *= (power if b == mp.inf else (a + b + j) * power / (1 + power)) / (a + j)
        weight *= mean / (j + 1)
    return sums[0], sums[1]


def student(df: mp.mpf, ncp: mp.mpf, y: mp.mpf, upper: bool) -> tuple[mp.mpf, mp.mpf]:
    """The same for the noncentral t at sinh(y), as an integral over the normal's tail."""
    t, a, sign = mp.sinh(y), df / 2, -1 if upper else 1
    weight = lambda v: mp.exp(a * (v + mp.log(a) - mp.exp(v)) - mp.loggamma(a))
    score = lambda v: t * mp.exp(v / 2) - ncp
    ends = [-90 / a - 14 / mp.sqrt(a), mp.log(1 + 90 / a + 14 / mp.sqrt(a))]
    knee = 2 * mp.log((1 + abs(ncp)) / abs(t))
    spots = [(0, 1 / mp.sqrt(1 + a)), (knee, 1 / (1 + abs(ncp)))]
    marks = [centre + side * width * 3**k for centre, width in spots for side in (-1, 1) for k in range(9)]
    points = sorted(ends + [mark for mark in marks if ends[0] < mark < ends[1]])
    clip = lambda z: max(-60, min(60, z))
    with mp.workdps(28):
        tail = mp.quad(lambda v: weight(v) * mp.ncdf(clip(sign * score(v))), points, method="gauss-legendre")
    with mp.workdps(15):
        slope = mp.quad(lambda v: weight(v) * mp.npdf(clip(score(v))) * mp.exp(v / 2), points, method="gauss-legendre")
    return tail, slope * mp.cosh(y)


def solve(at: Callable[[mp.mpf, bool], tuple[mp.mpf, mp.mpf]], u: mp.mpf, y: float) -> mp.mpf:
    """Newton's method, kept within a bracket. Beyond 1600, the variate is 0 or infinite."""
    low, high, upper = mp.mpf(-1600), mp.mpf(1600), u > 0.5
    y = mp.mpf(max(-1599, min(1599, y)) if not math.isnan(y) else 0)
    for _ in range(300):
        tail, density = at(y, upper)
        excess = mp.log(max(tail, mp.mpf(10) ** -5000) / min(u, 1 - u)) * (-1 if upper else 1)
        low, high = (low, y) if excess > 0 else (y, high)
        step = -excess * tail / density
        if (abs(excess) < 1e-11 and abs(step) < 1e-10) or high - low < 1e-20 or low > 1590 or high < -1590:
            return y + step if abs(step) < 1 else y
        near = low < y + step < high and abs(step) < 2 + abs(y) and abs(excess) < 30
        y = y + step if near else max(y - 2 - abs(y), min(y + 2 + abs(y), (low + high) / 2))
    raise ArithmeticError("no convergence")


def quantile(family: str, first: float, second: float, ncp: float, level: float) -> mp.mpf:
    """SciPy gives only the first guess."""
    a, b, u, mean = mp.mpf(first), mp.mpf(second), mp.mpf(level), mp.mpf(ncp) / 2
    if family == "cauchy":
        return mp.tan(mp.pi * (u - 0.5))
    if family == "t" and ncp != 0:
        guess = math.asinh(stats.nct.ppf(level, first, ncp))
        return mp.sinh(solve(lambda y, upper: student(a, mp.mpf(ncp), y, upper), u, guess if guess == guess else 1))
    if family == "t":
        return mp.sign(u - 0.5) * mp.sqrt(quantile("f", 1, first, 0, abs(2 * u - 1)))
    shapes = {"gamma": (a, mp.inf), "chisq": (a / 2, mp.inf), "beta": (a, b), "f": (a / 2, b / 2)}[family]
    at = lambda y, upper: mixture(*shapes, mean, y, upper) if mean else central(*shapes, y, upper)
    centre = (shapes[0] + mean) / (1 if shapes[1] == mp.inf else shapes[1])
    spread = min(1, mp.sqrt(1 / (shapes[0] + mean) + 1 / shapes[1]))
    power = mp.exp(solve(at, u, float(mp.log(centre) + spread * stats.norm.ppf(float(u)))))
    return {"gamma": power, "chisq": 2 * power, "beta": power / (1 + power), "f": power * b / a}[family]


def grid() -> Iterator[Case]:
    levels = [2.0**-53, 2.0**-32, 1e-4, 0.031, 0.3, 0.5 - 2.0**-30, 0.62, 0.97, 0.9993, 1 - 2.0**-32, 1 - 2.0**-53]
    shapes = [1e-9, 1e-3, 0.06, 0.13, 0.5, 1, 2.5, 9.9, 40, 450, 2e4, 5e5, 3e7, 1e14]
    pairs = list(itertools.product([1e-6, 0.02, 0.1, 0.7, 3, 60, 5e3, 5e5, 1e12], repeat=2))
    sets = [("cauchy", 0, 1, 0)] + [(family, a, 0, 0) for family in ("gamma", "t") for a in shapes]
    sets += [("beta", a, b, 0) for a, b in pairs if a <= b] + [("f", a, b, 0) for a, b in pairs if a >= b]
    sets += [("chisq", 3, 0, 0), ("f", 0.1, 10, 0)]
    sets += [("chisq", df, 0, ncp) for df in (0.1, 3, 800) for ncp in (1e-6, 2, 150, 170, 4e3, 1e6)]
    sets += [(family, *pair, ncp) for family in ("beta", "f") for pair in ((0.2, 0.3), (3, 9), (40, 2e3)) for ncp in (1, 900)]
    sets += [("t", df, 0, ncp) for df in (0.3, 1, 3, 50, 1e6) for ncp in (0.01, -1, 5, 38, 40, 2e3)]
    return ((*parameters, u) for parameters in sets for u in levels)


def scattered(count: int) -> Iterator[Case]:
    for _ in range(count):
        reach = random.choice([1.2, 1.2, 2.7, 8])
        area = random.choice([random.random() / 2, 2 ** -random.uniform(1, 12), 2 ** -random.uniform(1, 53)])
        shapes = [10 ** random.uniform(-reach, reach) for _ in range(2)]
        yield random.choice(["gamma", "beta", "t", "f"]), *shapes, 0, random.choice([area, 1 - area])


if __name__ == "__main__":
    print("family,a,b,ncp,u,quantile")
    for case in scattered(int(sys.argv[1])) if len(sys.argv) > 1 else grid():
        print(*case[:4], case[4].hex(), float(quantile(*case)).hex(), sep=",", flush=True)
