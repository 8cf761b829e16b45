"""Lists of unequal length, held end to end so that one array operation serves them all."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from .checks import Floats, Ints


class Ragged:
    """The layout of such lists along the last axis of an array. `sizes` are their lengths."""

    def __init__(self, sizes: Ints) -> None:
        self.sizes = sizes
        ends = sizes.cumsum()
        self.first, self.last = ends - sizes, ends - 1
        self.size, self.longest = int(ends[-1]), int(sizes.max())

    @classmethod
    def of(cls, owner: Ints, lists: int) -> "Ragged":
        """From the list that each entry belongs to."""
        return cls(np.bincount(owner, minlength=lists))

    @cached_property
    def owner(self) -> Ints:
        return np.repeat(np.arange(self.sizes.size), self.sizes)

    @cached_property
    def position(self) -> Ints:
        """Of each entry in its own list."""
        return np.arange(self.size) - np.repeat(self.first, self.sizes)

    @cached_property
    def filled(self) -> np.ndarray:
        """Which cells of `padded` hold an entry."""
        return np.arange(self.longest) < self.sizes[:, None]

    def padded(self, values: Floats, fill: Floats | float = 0) -> Floats:
        """A row for each list. `fill` is one value, or one for each row."""
        if self.size == self.sizes.size * self.longest:
            return values.reshape(self.sizes.size, self.longest)
        table = np.empty((self.sizes.size, self.longest), dtype=values.dtype)
        table.T[:] = fill
        table[self.filled] = values
        return table

    def columns(self) -> Iterator[Ints]:
        """The first entry of every list, then the second of those that have one, and so on."""
        if self.sizes.size == 1:
            return iter(np.arange(self.size)[:, None])
        return (self.first[self.sizes > place] + place for place in range(self.longest))

    def before(self, values: Floats) -> Floats:
        """The sum of the earlier entries of the same list."""
        return self._by_list(values, _sum_before)

    def after(self, values: Floats) -> Floats:
        """The sum of the later entries of the same list."""
        return self._by_list(values, lambda block: _sum_before(block[..., ::-1])[..., ::-1])

    def search(self, keys: Floats, lists: Ints | int, values: Floats) -> Ints:
        """In each value's list, the last entry whose key is below it, or else the first.

        `keys` rise within a list. They may have a row for each row of `values`.
        """
        if self.sizes.size == 1 and keys.size == self.size:
            return keys.ravel()[1:].searchsorted(values)
        if self.sizes.size == 1 and self.size <= 8:  # comparing with each is quicker than halving
            found = np.zeros(np.broadcast_shapes(values.shape, (len(keys), 1)), dtype=np.intp)
            for key in keys.T[1:]:
                found += key[:, None] < values
            return found
        found, last = self.first[lists] + np.zeros(values.shape, dtype=np.intp), self.last[lists]
        for power in reversed(range((self.longest - 1).bit_length())):
            trial = np.minimum(found + 2**power, last)
            found = np.where(gather(np.atleast_2d(keys), trial) < values, trial, found)
        return found

    def _by_list(self, values: Floats, work: Callable[[Floats], Floats]) -> Floats:
        # One long sum would lose a list of small numbers behind a list of large ones.
        if self.sizes.size == 1:
            return work(values)
        if self.size == self.sizes.size * self.longest:
            return work(values.reshape(*values.shape[:-1], -1, self.longest)).reshape(values.shape)
        found = np.empty(values.shape)
        for index in self._alike:
            found[..., index] = work(values[..., index])
        return found

    @cached_property
    def _alike(self) -> list[Ints]:
        """For each length, the entries of the lists that have it."""
        lengths = np.unique(self.sizes)
        return [self.first[self.sizes == size, None] + np.arange(size) for size in lengths]


def _sum_before(block: Floats) -> Floats:
    sums = np.zeros(block.shape)
    if block.shape[-1] == 2:  # cumsum is slow over many short lists
        sums[..., 1] = block[..., 0]
    else:
        block[..., :-1].cumsum(axis=-1, out=sums[..., 1:])
    return sums


def gather(values: Floats, index: Ints) -> Floats:
    """`values[..., row, index[row]]` for every row. Either may have one row that serves all."""
    rows, columns = values.shape[-2:]
    if rows == 1:
        return values[..., 0, :].take(index, axis=-1)
    if len(index) == 1:
        return values.take(index[0], axis=-1)
    flat = index + np.arange(0, rows * columns, columns)[:, None]
    return values.reshape(*values.shape[:-2], -1).take(flat, axis=-1)


def scatter(totals: Floats, index: Ints, values: Floats) -> None:
    """Add each value to `totals[row, index[row]]`."""
    if len(totals) > 1:
        index = index + np.arange(0, totals.size, totals.shape[1])[:, None]
    np.add.at(totals.reshape(-1), index.ravel(), values.ravel())
