"""Opening the lookups of a stored result. No code of the user's is run."""

import json
from pathlib import Path
from typing import Any

import h5py

from ...surrogates.curves.surrogate import CurveSurrogate
from ..capacity.lookup import Lookup
from ..capacity.stored import TABLE, stored_distribution


def open_lookup(path: Path) -> Lookup:
    """Read the file ``surrogate.nc``."""
    surrogate = CurveSurrogate.load(path)
    with path.open("rb") as raw, h5py.File(raw, "r") as file:  # by path, HDF5 needs flock
        stored: Any = file
        if stored.attrs["format_version"] == 1:
            from ..migrations import migrate_lookups  # it reads units, and pint is slow to import

            settings, errors, gaps = migrate_lookups(stored, surrogate)
        else:
            settings = json.loads(stored.attrs["lookup"])
            settings["load"] |= {n.removeprefix(TABLE): stored[n][()] for n in stored if n.startswith(TABLE)}
            errors, gaps = stored["lookup_error"][()], stored["lookup_gap"][()].astype(bool)
    return Lookup(stored_distribution(surrogate, settings, errors, gaps), settings)
