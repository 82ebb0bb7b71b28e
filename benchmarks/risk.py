"""What a table of 1,000 scenarios adds to `Study.compute()`, in a warm process on all cores."""

import tomllib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from isodamage.studies import Study

from .measure import Row, seconds, timed
from .waiting import example_study

FACES = {
    "a front wall that clears": {"building_height": "4.5 m", "building_width": "20 m"},
    "a roof": {"face": "roof", "swept_length": "4 m"},
}


def rows() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    pressure = np.exp(rng.uniform(np.log(3), np.log(130), 1000))
    columns = {"peak_pressure [kPa]": pressure, "duration [ms]": rng.uniform(20, 200, 1000)}
    scenarios = pd.DataFrame(columns | {"frequency [1/yr]": 1e-4 * rng.random(1000) / pressure**2})
    for model in ("steel_beam", "rc_slab"):
        for face, keys in FACES.items():
            load = {"shape": "side_on", "peak_pressure": "30 kPa", "duration": "50 ms"} | keys
            study = {"member": tomllib.loads(example_study(model).text)["member"], "load": load}
            alone, both = (
                timed(Study.from_dict(study | more).compute, 2)[0] for more in ({}, {"risk": {"scenarios": scenarios}})
            )
            added = both - alone
            yield Row(
                f"`{model}` as {face}",
                seconds(added),
                "the study",
                seconds(alone),
                added / alone,
                "at most 1",
                added <= alone,
            )
