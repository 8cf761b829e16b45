"""The examples, and the mark that keeps their results from passing for the user's own.

The mark is a warning among a sample's notes, so it goes wherever the sample does: into the answer,
the report, the script and the saved data, and back in when those are uploaded.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ....data.courses import with_note
from ....data.datasets import DATASETS, GROUPED_DATASETS
from ....data.errors import WARNING
from ....data.sample import Sample
from .state import EXAMPLE, GIVEN, TABLE, Source

if TYPE_CHECKING:
    from .sources import Read

#: What each example is, and the model under which it was published.
EXAMPLES = {
    "solar_lighting": ("Solar lights, at two temperatures", "lindley", "none"),
    "light_bulbs": ("Light bulbs, at two voltages", "weibull", "power"),
    "glass_capacitors": ("Capacitors, under heat and voltage", "weibull", ""),
    "geometric_example": ("Lives counted in cycles", "geometric", ""),
    "geometric_bayes_example": ("Lives in cycles, a longer test", "geometric", ""),
}
_MARK = "These results say nothing about your product, since they use the data of the example"


def samples_of(name: str) -> tuple[Sample, ...]:
    return GROUPED_DATASETS.get(name) or (DATASETS[name],)


def is_example(source: Source) -> bool:
    """Whether it was chosen on the screen or handed over in code, and has not been edited."""
    return source.kind in (EXAMPLE, GIVEN) and source.name in EXAMPLES


def _edited_example(source: Source, samples: tuple[Sample, ...]) -> bool:
    """It is one for as long as any of its failures is left."""
    if source.kind != TABLE or source.name not in EXAMPLES:
        return False
    original = np.concatenate([each.failure_times for each in samples_of(source.name)])
    return any(np.isin(each.failure_times, original).any() for each in samples)


def marked(source: Source, samples: tuple[Sample, ...]) -> tuple[Sample, ...]:
    """The samples that were read from a source, with the mark if they need it."""
    if not (is_example(source) or _edited_example(source, samples)):
        return samples
    note = f"{WARNING}{_MARK} “{EXAMPLES[source.name][0]}”."
    return tuple(with_note(each, note) for each in samples)


def mark_in(reads: Iterable["Read"]) -> str:
    """The warning, or nothing if no sample is an example's."""
    samples = (each for read in reads for each in read.samples)
    notes = (str(note).removeprefix(WARNING) for each in samples for note in each.notes)
    return " ".join(dict.fromkeys(note for note in notes if note.startswith(_MARK)))
