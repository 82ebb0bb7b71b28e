"""The computed cases of blast loads, and the manual's units."""

import numpy as np

from . import Comparison, data, within

PSI, FOOT, POUND = 6894.757, 0.3048, 0.45359237
OWN_FIT = 0.02  # the tolerance where a fit of ours stands in for a chart
COMPUTED = "the same equations with the charts as tables"


def cases(method):
    """The inputs, the expected values and the tolerance of each case."""

    def parsed(text):
        pairs = dict(pair.split("=") for pair in text.split())
        return {key: v if v[0].isalpha() else np.array(v.split("|"), float).squeeze()[()] for key, v in pairs.items()}

    table = data("blast_cases.csv")
    return [
        (parsed(row.inputs), parsed(row.expected), row.tolerance) for row in table[table.method == method].itertuples()
    ]


def compared(method, title, calculate, tolerance=None):
    """`calculate(**inputs)` gives values by name, and all that the case expects are compared."""
    found = [(calculate(**inputs), expected, stated) for inputs, expected, stated in cases(method)]
    pairs = [(calculated[name], value) for calculated, expected, _ in found for name, value in expected.items()]
    calculated, reference = np.array(pairs, dtype=float).T + (np.array(pairs, dtype=float)[:, 1] == 0)
    return Comparison("equations", title, COMPUTED, calculated, reference, within(tolerance or found[0][2]))


def described(load):
    return {name: quantity.values for name, quantity in load.properties().items()}
