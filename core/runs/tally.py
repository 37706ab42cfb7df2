"""What a run has met so far."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..conversions.quantities import Quantity
from ..geodesy.elementwise import Array
from ..host.wording import counted, shortened
from ..references.steps import Part
from ..values.faults import Fault, describe
from ..values.span import Span

SAMPLE_ROWS = 20_000
_EXAMPLES = 3


class Tally:
    """Counts of rows, invalid ones by cause, and the span of the heights and of their change."""

    def __init__(self) -> None:
        self.converted = 0
        self.missing = 0
        self.invalid = 0
        self.lost_geometries = 0
        self.lost_z = 0
        # Rows in which a good value was set to NULL, since another had no result.
        self.blanked = 0
        self.heights = Span()
        self.changes: dict[Part, Span] = defaultdict(Span)
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}

    @property
    def counts(self) -> str:
        """As the history gives them, which is never translated."""
        return f"{self.converted} converted, {self.missing} missing, {self.invalid} invalid"

    @property
    def total(self) -> int:
        return self.converted + self.missing + self.invalid

    def count(self, faults: np.ndarray) -> None:
        self.converted += int(np.count_nonzero(faults == Fault.NONE))
        self.missing += int(np.count_nonzero(faults == Fault.MISSING))
        self.invalid += int(np.count_nonzero(faults > Fault.MISSING))

    def note_invalid(
        self,
        subject: Quantity | str,
        fault: Fault,
        rows: np.ndarray,
        ids: Sequence[int],
        cells: Any,
    ) -> None:
        """Record the rows of a batch that share one cause."""
        cause = describe(subject, fault)
        self._counts[cause] += rows.size
        examples = self._examples.setdefault(cause, [])
        for row in rows[: _EXAMPLES - len(examples)].tolist():
            examples.append(example(ids[row], cells[row]))

    def causes(self) -> list[str]:
        """A sentence for each cause of invalid rows, the commonest first."""
        return [
            f"In {counted(count, 'row')} the {cause}. First: {', '.join(self._examples[cause])}."
            for cause, count in self._counts.most_common()
        ]


class TrackedRows:
    """The id and the fault of every row, and the values that were read in the first ones."""

    def __init__(self, reads: Sequence[Quantity]) -> None:
        self._ids = [np.zeros(0, np.int64)]
        self._faults = [np.zeros(0, np.int8)]
        self._inputs = {quantity: [np.zeros(0)] for quantity in reads}
        self._count = 0

    def add(self, ids: np.ndarray, faults: np.ndarray, inputs: Mapping[Quantity, Array]) -> None:
        self._ids.append(ids)
        self._faults.append(faults)
        if self._count < SAMPLE_ROWS:
            for quantity, values in inputs.items():
                self._inputs[quantity].append(values)
        self._count += ids.size

    @property
    def ids(self) -> np.ndarray:
        return np.concatenate(self._ids)

    @property
    def faults(self) -> np.ndarray:
        return np.concatenate(self._faults)

    @property
    def inputs(self) -> dict[Quantity, Array]:
        return {quantity: np.concatenate(parts) for quantity, parts in self._inputs.items()}


def example(feature_id: int, cell: Any) -> str:
    """A feature and its bad value, cut short."""
    is_nan = cell != cell
    if is_nan or str(cell) == "":
        return f"feature {feature_id}"
    return f"feature {feature_id} ('{shortened(str(cell), 40)}')"
