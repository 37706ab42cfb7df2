"""Figures in messages."""

import pytest

from ellipsoid_tools.core.host.wording import length


@pytest.mark.parametrize(
    ("metres", "digits", "expected"),
    [
        (0.99999, 3, "1 m"),
        (999.9, 3, "1,000 m"),
        (0.1234, 2, "120 mm"),
        (-0.01234, 3, "-12.3 mm"),
        (0, 3, "0 m"),
    ],
)
def test_a_length_has_no_exponent(metres, digits, expected):
    assert length(metres, digits) == expected
