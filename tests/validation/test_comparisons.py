import numpy as np
import pytest

from comparisons import MODELS, comparisons_of
from isodamage.models.members import member_names


@pytest.mark.parametrize("model", MODELS)
def test_every_ratio_lies_in_its_band(model):
    comparisons = comparisons_of(model)
    assert comparisons
    for c in comparisons:
        low, high = c.band or (0, np.inf)
        assert c.ratios.size
        assert ((low <= c.ratios) & (c.ratios <= high)).all(), f"{c.quantity} against {c.source}: {c.ratios.round(5)}"


def test_every_member_is_compared():
    assert set(member_names()) <= set(MODELS)
