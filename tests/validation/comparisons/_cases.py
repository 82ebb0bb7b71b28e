"""Tables of cases, a member for each row."""

import numpy as np

from isodamage.models import Triangular


def derived(members, name):
    return np.array([np.ravel(member.properties()[name].values)[0] for member in members])


def peaks(members, pressures, durations):
    """Infinite for a member that collapses."""
    loads = [Triangular(peak_pressure=p, duration=t) for p, t in zip(pressures, durations, strict=True)]
    return np.array([member.extremes(load)[0, 0] for member, load in zip(members, loads, strict=True)])
