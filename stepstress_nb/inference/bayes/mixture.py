"""The proposal of the importance sampler: a mixture of normal curves with heavy tails."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.stats import qmc

from ...data.checks import Floats

# This share of each component is Student's t with 2 degrees of freedom, which keeps the weights
# bounded wherever the posterior's tails are lighter than that.
_HEAVY = 0.125


@dataclass(frozen=True)
class Mixture:
    shares: Floats
    centres: Floats
    #: For each component, R with R R' its covariance.
    roots: Floats

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, "Mixture"]:
        """Scrambled Sobol points, and the mixture with the shares that they really have."""
        size, block = self.centres.shape[1], round(1 / _HEAVY)
        counts = block * np.maximum(np.round(self.shares * count / block), 1).astype(int)
        even = uniform(counts.sum(), size + 1, rng)
        standard, parts = special.ndtri(even[:, :size]), []
        for centre, root, end, own in zip(
            self.centres, self.roots, counts.cumsum(), counts, strict=True
        ):
            heavy = slice(end - own // block, end)
            standard[heavy] /= np.sqrt(-np.log(even[heavy, size:]))
            parts.append(centre + standard[end - own : end] @ root.T)
        return np.vstack(parts), Mixture(counts / counts.sum(), self.centres, self.roots)

    def density(self, points: Floats) -> Floats:
        """Up to a constant that depends only on the dimension."""
        size, total = self.centres.shape[1], np.zeros(len(points))
        heavy = _HEAVY / (1 - _HEAVY) * special.gamma(1 + size / 2)
        for height, squares in zip(self._heights(), self.distances(points), strict=True):
            total += height * (np.exp(-squares / 2) + heavy * (1 + squares / 2) ** (-1 - size / 2))
        return total

    def distances(self, points: Floats) -> Floats:
        """Squared, in standard deviations, with a row for each component."""
        inverses = np.linalg.inv(self.roots)
        found = np.empty((len(inverses), len(points)))
        for row, inverse, centre in zip(found, inverses, self.centres, strict=True):
            standard = inverse @ (points - centre).T
            np.einsum("pn,pn->n", standard, standard, out=row)
        return found

    def joined(self, other: "Mixture", share: float) -> "Mixture":
        return Mixture(
            np.concatenate([(1 - share) * self.shares, share * other.shares]),
            np.concatenate([self.centres, other.centres]),
            np.concatenate([self.roots, other.roots]),
        )

    def widened(self, factor: float) -> "Mixture":
        return Mixture(self.shares, self.centres, factor * self.roots)

    @classmethod
    def fitted(
        cls, points: Floats, weights: Floats, most: int, rng: np.random.Generator
    ) -> "Mixture":
        """By the EM algorithm, from centres that are spread over the weighted points."""
        size, weights = points.shape[1], weights / weights.sum()
        mean, effective = weights @ points, 1 / (weights @ weights)
        spread = (points - mean).T * weights @ (points - mean)
        spread += np.diag(1e-10 * np.diag(spread) + 1e-24)
        root = np.linalg.cholesky(spread)
        standard = np.linalg.solve(root, (points - mean).T).T
        count = int(np.clip(effective // (5 * (size + 1) + size * size / 2), 1, most))
        nearest, owner = np.full(len(points), 1e6), np.zeros(len(points), dtype=int)
        for number in range(count):
            chances = weights * nearest
            squares = (
                (standard - standard[rng.choice(len(points), p=chances / chances.sum())]) ** 2
            ).sum(1)
            owner[squares < nearest], nearest = number, np.minimum(nearest, squares + 1e-12)
        belongs = (owner == np.arange(count)[:, None]) * weights
        for _ in range(1 if count == 1 else 8):
            belongs = belongs[belongs.sum(axis=1) > 1e-4]
            shares = belongs.sum(axis=1)
            belongs = belongs / shares[:, None]
            centres = belongs @ standard
            spreads = (belongs[:, None] * standard.T) @ standard - centres[:, None] * centres[
                ..., None
            ]
            # A component that rests on few points leans on the typical one.
            own = 1 / (belongs**2).sum(axis=1)[:, None, None]
            typical = np.tensordot(shares, spreads, 1) + 1e-9 * np.eye(size)
            spreads = (own * spreads + 2 * typical) / (own + 2)
            mixture = cls(shares / shares.sum(), centres, np.linalg.cholesky(spreads))
            logs = np.log(mixture._heights())[:, None] - mixture.distances(standard) / 2
            belongs = np.exp(logs - logs.max(axis=0))
            belongs *= weights / belongs.sum(axis=0)
        return cls(mixture.shares, mean + mixture.centres @ root.T, root @ mixture.roots)

    def _heights(self) -> Floats:
        return self.shares / np.abs(np.linalg.det(self.roots))


def uniform(count: int, size: int, rng: np.random.Generator) -> Floats:
    """Points that fill the unit cube more evenly than random ones, and never touch its sides."""
    points = qmc.Sobol(size, rng=rng).random_base2(int(np.ceil(np.log2(count))))[:count]
    return points + 2.0**-31
