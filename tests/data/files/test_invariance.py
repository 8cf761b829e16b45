"""Neither the length of a table nor the order of its rows changes what is read."""

import csv
import io
from collections import Counter

import numpy as np
import pytest

import stepstress_nb as ss
from stepstress_nb.data.caveats import caveats
from stepstress_nb.data.files.cells import bulk, text
from stepstress_nb.data.files.previews import preview

ROWS = 1300
CAUSES = [("01", "02"), ("1", "01"), ("1.1", "1.10"), ("1", "2"), ("open", "short"), ("1E2", "100")]
SERIALS = ["{}", "{:05}", "SN-{}", "7.{}", "{}E1", "9007199254740{:04}"]
DIALECTS = [(";", ","), (";", "."), (",", "."), (",", ","), ("\t", ","), ("\t", "."), ("|", ".")]


class Table:
    """A random test, as the cells that a lab might write and as the units that they stand for."""

    def __init__(self, seed, rows):
        self.rng = rng = np.random.default_rng(seed)

        def any_of(choices):
            return choices[rng.integers(len(choices))]

        self.separator, mark = any_of(DIALECTS)
        thousands = any_of(["", "", " ", "'", *[{".": ",", ",": "."}[mark]] * 3])
        digits, causes, serial = any_of([0, 0, 1, 2, 3]), any_of(CAUSES), any_of(SERIALS)
        times = any_of([rng.uniform(1, 3000, rows), rng.choice([500, 1000, 2000], rows)])
        times, levels = times.round(digits), any_of([[85], [85, 125], [85, 105.5, 125]])
        shorten, self.options = rng.random() < 0.5, any_of([{}, {}, {"decimal": mark}])

        def written(number):
            cell = f"{number:,.{digits}f}"
            cell = cell.rstrip("0").rstrip(".") if digits and shorten else cell
            return cell.translate({ord(","): thousands, ord("."): mark})

        # Between commas, 1.000 is 1 unless another column shows the decimal comma.
        supply = f"3{mark}30" if mark == self.separator or rng.random() < 0.5 else "3"
        self.header = ["Serial", "Hours", "Status", "Cause", "Temp (C)", "Qty", "Supply"]
        self.rows, self.units = [], Counter()
        for row, time in enumerate(times.tolist()):
            failed, level, count = rng.random() < 0.7, any_of(levels), any_of([1, 1, 2, 7])
            # The second cause starts late, so the top of a file does not show it.
            cause = causes[row > rows / 2 and rng.random() < 0.5] * failed
            name = serial.format(row + 1) if row != rows // 2 else "007"
            cells = [name, written(time), "SF"[failed], cause, str(level).replace(".", mark)]
            self.rows.append((time, [*cells, str(count), supply]))
            self.units[level, name, time, failed, cause, count] += 1
        if rng.random() < 0.5:
            self.rows.sort(reverse=rng.random() < 0.3)
        self.rows = [cells for _, cells in self.rows]

    def text(self, rows=None):
        writer = csv.writer(file := io.StringIO(), delimiter=self.separator)
        writer.writerows([self.header, *(rows or self.rows)])
        return file.getvalue()

    def read(self, rows=None):
        """The units and what is said of them, or None if the reader asks what 1,234 means."""
        found = preview(self.text(rows), columns={"Temp (C)": "stress"}, **self.options)
        if found.problem:
            assert "nothing settles which" in found.problem and not self.options
            return None
        units = Counter(
            (*s.plan.stresses, serial, time, failed, str(cause or ""), count)
            for s in found.samples
            for serial, time, failed, cause, count in zip(
                s.serials,
                s.times.tolist(),
                s.failed.tolist(),
                s.causes or [None] * s.times.size,
                s.counts.tolist(),
                strict=True,
            )
        )
        return (
            units,
            {name: each.role for name, each in found.roles.items()},
            caveats(found.samples),
        )


@pytest.mark.parametrize("seed", range(24))
def test_the_length_changes_nothing(seed, monkeypatch):
    table = Table(seed, ROWS)
    short = table.read()
    monkeypatch.setattr(bulk, "LONG", 0)
    monkeypatch.setattr(bulk, "_CHUNK", 15_000)
    monkeypatch.setattr(bulk, "_MOST_CODES", 150)
    assert text.split(table.text(), None).bulk
    assert table.read() == short
    assert short is None or short[0] == table.units


@pytest.mark.parametrize("seed", range(40))
def test_the_order_changes_nothing(seed):
    table = Table(seed, [8, 30, 300][seed % 3])
    first = table.read()
    assert first is None or first[0] == table.units
    shuffled = [table.rows[at] for at in table.rng.permutation(len(table.rows))]
    by_group = sorted(shuffled, key=lambda cells: cells[4])
    for rows in shuffled, by_group, by_group[::-1]:
        assert table.read(rows) == first


def test_thousands_and_padded_causes_in_a_long_file():
    rows = "500;F;01\n1.000;F;02\n2.000;S;\n" * 10_000
    sample = ss.read_sample("Hours;Status;Cause\n" + rows, ss.Plan([], 2000))
    assert Counter(zip(sample.times.tolist(), sample.causes, strict=True)) == dict.fromkeys(
        [(500, "01"), (1000, "02"), (2000, None)], 10_000
    )


def test_any_row_may_show_the_decimal_mark_but_no_label_does():
    rows = ["1.000\tF\t3\t1.1"] * 250 + ["2.000\tS\t3,5\t"]
    for order in rows, rows[::-1]:
        found = preview("\n".join(["Hours\tStatus\tSupply\tCause", *order]))
        assert found.samples[0].times[[0, -1]].tolist() == [1000, 2000]
