"""Values that carry their first and second derivatives, for the chain rule through the steps."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..data.checks import Floats


class Jet(NamedTuple):
    """`value` is (samples, columns). The derivative axes lead, which keeps numpy's loops long."""

    value: Floats
    gradient: Floats
    hessian: Floats

    @classmethod
    def linear(cls, value: Floats, matrix: Floats) -> "Jet":
        """Columns that are point @ matrix.T plus a constant."""
        columns, size = matrix.shape
        gradient = np.empty((size, len(value), columns))
        gradient[...] = matrix.T[:, None]
        return cls(value, gradient, np.zeros((size, *gradient.shape)))

    def columns(self, index: Any) -> "Jet":
        return Jet(self.value[:, index], self.gradient[..., index], self.hessian[..., index])

    def apply(self, value: Floats, first: Floats, second: Floats) -> "Jet":
        """A function of this one, given that function's value and derivatives."""
        bend = self.gradient[:, None] * (second * self.gradient)
        return Jet(value, first * self.gradient, first * self.hessian + bend)


def chain(
    inputs: Sequence[Jet],
    value: Floats,
    first: Sequence[Floats],
    second: Sequence[Sequence[Floats]],
) -> Jet:
    """A function of several jets of one shape, given its derivatives by each."""
    slopes = np.array([jet.gradient for jet in inputs])
    weights = np.array(first)
    pulled = np.einsum("ijbk,jqbk->iqbk", np.array(second), slopes)
    hessian = np.einsum("ipbk,iqbk->pqbk", slopes, pulled)
    for weight, jet in zip(weights, inputs, strict=True):
        hessian += weight * jet.hessian
    return Jet(value, np.einsum("ibk,ipbk->pbk", weights, slopes), hessian)
