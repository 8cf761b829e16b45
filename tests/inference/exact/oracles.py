"""Slow and plain ways to the law of an estimate, which share nothing with the package."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import mpmath as mp
import numpy as np


def enumerated(n, lengths, means):
    """{((R1, T1), (R2, T2)): probability given A}, from every possible sample, in fractions."""
    cycles = [(step, cycle) for step, size in enumerate(lengths) for cycle in range(1, size + 1)]
    chances, alive = [], Fraction(1)
    for step, _ in cycles:
        chances.append(alive / Fraction(means[step]))
        alive -= chances[-1]
    cycles.append((len(lengths), 0))
    chances.append(alive)
    law = Counter()
    for units in itertools.combinations_with_replacement(range(len(cycles)), n):
        chance = Fraction(math.factorial(n))
        for cell, count in Counter(units).items():
            chance *= chances[cell] ** count / math.factorial(count)
        lives = [cycles[cell] for cell in units]
        outcome = tuple(
            (
                sum(step == j for step, _ in lives),
                sum(cycle if step == j else size * (step > j) for step, cycle in lives),
            )
            for j, size in enumerate(lengths)
        )
        if chance and all(failures for failures, _ in outcome):
            law[outcome] += chance
    total = sum(law.values())
    return {outcome: chance / total for outcome, chance in law.items()}


def convolved(n, lengths, means, step):
    """P(R = r, T = t | A) at [r, t], adding one unit at a time."""
    size, p = lengths[step], 1 / means[step]
    stays = [(1 - 1 / mean) ** length for mean, length in zip(means, lengths, strict=True)]
    reached = stays[0] if step else 1
    # The first axis says whether the other step has had a failure.
    law = np.zeros((2, n + 1, n * size + 1))
    law[int(len(lengths) == 1), 0, 0] = 1
    for _ in range(n):
        new = np.zeros_like(law)
        for cycle in range(1, size + 1):
            new[:, 1:, cycle:] += law[:, :-1, :-cycle] * (reached * p * (1 - p) ** (cycle - 1))
        new[:, :, size:] += law[:, :, :-size] * math.prod(stays)
        if step:
            new[1] += law.sum(axis=0) * (1 - stays[0])
        elif len(lengths) == 2:
            new[1, :, size:] += law.sum(axis=0)[:, :-size] * stays[0] * (1 - stays[1])
        law = new
    law[1, 0] = 0
    return law[1] / law[1].sum()


def alternating(discrete, n, lengths, means, step, x, most=None):
    """P(estimate <= x | A) by the textbook alternating sum, with digits to spare.

    x is a Fraction, and `most` bounds the step's failures where n is large.
    """
    most = min(most or n, n)
    with mp.workdps(100 + most * len(str(n))):
        p = 1 / mp.mpf(means[step])
        stays = [
            0 if length == math.inf else (1 - 1 / mp.mpf(mean)) ** int(length) if discrete
            else mp.exp(-mp.mpf(length) / mean)
            for mean, length in zip(means, lengths, strict=True)
        ]  # fmt: skip
        stay = stays[step]
        size = Fraction(lengths[step]) if stay else 0

        def uncut(r, time):
            """The chance that r lives with no cut-off sum to at most this time."""
            if discrete and p == 1:
                return time >= r
            time = math.floor(time) if discrete else mp.mpf(time.numerator) / time.denominator
            if time < discrete * r:
                return 0
            term, short = (1 - p) ** time if discrete else mp.exp(-p * time), 0
            for i in range(r):
                short += term
                term *= ((time - i) / (1 - p) if discrete else time) * p / (i + 1)
            return 1 - short

        below = whole = 0
        for r in range(1, most + 1):
            signed = [math.comb(r, j) * (-stay) ** j for j in range(r + 1)]
            fails, known = (1 - stay) ** r, {}
            if step:
                # The weight of each number of survivors, of whom there are fewer than n - r.
                weight = math.comb(n, r) * stays[0] ** r * (1 - stays[0]) ** (n - r)
                ratio, weights = stays[0] * stay / (1 - stays[0]), []
                for m in range(n - r):
                    weights.append((m, weight))
                    weight = weight * ratio * (n - r - m) / (m + 1)
            else:
                other = 1 - stays[1] ** (n - r) if len(lengths) == 2 else 1
                weights = [(n - r, math.comb(n, r) * stay ** (n - r) * other)]
            for m, weight in weights:
                whole += weight * fails
                if not weight or r * x < size * m:
                    continue
                if size and r * x >= size * (m + r):
                    below += weight * fails
                    continue
                for i in range(m, m + r + 1):
                    if i not in known:
                        known[i] = uncut(r, r * x - size * i)
                below += weight * mp.fdot(signed, [known[m + j] for j in range(r + 1)])
        return float(below / whole)


def simulated(discrete, n, lengths, means, runs, rng):
    """The failures and the time on test of each step, of the runs in A."""
    failures, times = np.zeros((2, runs, len(lengths)))
    for run in range(runs):
        alive = n
        for step, (length, mean) in enumerate(zip(lengths, means, strict=True)):
            lives = rng.geometric(1 / mean, alive) if discrete else rng.exponential(mean, alive)
            failures[run, step] = np.count_nonzero(lives <= length)
            times[run, step] = np.minimum(lives, length).sum()
            alive -= int(failures[run, step])
    kept = failures.all(axis=1)
    return failures[kept], times[kept]
