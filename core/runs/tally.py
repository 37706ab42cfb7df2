"""What a run has met so far, in constant memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..conversions.quantities import Quantity
from ..host.wording import counted
from ..values.faults import Fault, describe
from ..values.span import Span

_EXAMPLES = 3


class Tally:
    """Counts of rows, invalid ones by cause, and the span of each input and result."""

    def __init__(self, reads: Sequence[Quantity], result_count: int) -> None:
        self.converted = self.missing = self.invalid = 0
        self.lost_geometries = self.lost_z = self.blanked = 0
        self.inputs = {quantity: Span() for quantity in reads}
        self.results = [Span() for _ in range(result_count)]
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, list[str]] = {}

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


def example(feature_id: int, cell: Any) -> str:
    """A feature and its bad value, cut short."""
    text = "" if cell != cell else str(cell)
    return f"feature {feature_id}" + (f" ('{text[:40]}{'…' * (len(text) > 40)}')" if text else "")
