"""What the comparisons of steel and concrete columns share."""

import numpy as np

from . import Comparison, within
from ._cases import derived, peaks


def of_columns(members, cases, fibre_band):
    source = "an independent solution"
    moments = [member.bending.span_moment.item() for member in members]
    yield Comparison("equations", "moment at the axial load", source, moments, cases.moment, within(0.005))
    rigidities = [member.bending.rigidity.item() for member in members]
    yield Comparison("equations", "rigidity", source, rigidities, cases.rigidity, within(0.01))
    loaded = cases.axial_force > 0
    collapse = derived(np.array(members)[loaded], "collapse_displacement")
    yield Comparison(
        "equations", "displacement at collapse", source, collapse, cases.unstable_at[loaded], within(0.005)
    )

    found, stands = peaks(members, cases.peak_line_load, cases.duration), cases.outcome == "stands"
    assert (np.isfinite(found) == stands).all()
    yield Comparison("equations", "peak", source, found[stands], cases.sdof_peak[stands], within(0.02))
    fibres = "fibre beams in OpenSeesPy"
    yield Comparison("solutions", "peak", fibres, found[stands], cases.fibre_peak[stands], fibre_band, cases.id[stands])
