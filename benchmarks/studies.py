"""`Study.compute()` in a warm process on all cores: under each load, and for each member's example.

The errors are those that each run measures: of its surrogate (rms), and of its lookups (in beta).
"""

import tomllib
from collections.abc import Iterator
from typing import Any

import numpy as np

from isodamage.models.members import member_names
from isodamage.studies import Study

from .measure import Row, seconds, timed
from .waiting import example_study

PULSE = {"peak_pressure": {"distribution": "lognormal", "mean": "300 kPa", "cov": 0.2}, "duration": "10 ms"}
SUCTION = {"shape": "friedlander", "decay": 1.5, "negative_pressure": "30 kPa", "negative_duration": "40 ms"}


def noisy_record() -> dict[str, Any]:
    """5,000 rows, with a noise of 1 % of the peak."""
    t = np.linspace(-0.3, 4.7, 5000)
    pressure = (t > 0) * (1 - t) * np.exp(-1.5 * abs(t)) + 0.01 * np.random.default_rng(1).standard_normal(t.size)
    error = {"distribution": "lognormal", "mean": 1.0, "cov": 0.2}
    return {"shape": "recorded", "file": np.column_stack([0.01 * t, 300e3 * pressure]), "model_error": error}


def under(model: str, load: dict[str, Any], **member: Any) -> Study:
    return Study.from_dict({"member": tomllib.loads(example_study(model).text)["member"] | member, "load": load})


def computed(study: Study, repeats: int = 2) -> tuple[float, str]:
    study.curve()  # compiles
    time, results = timed(study.compute, repeats)
    rms, beta = max(results.summary["surrogate"]["rms_error"].values()), results.summary["lookups"]["beta_error"]
    return time, f"{seconds(time)}, errors {100 * rms:.2g} % and {beta:.2f}"


def compared(work: str, study: Study, beside: str, other: float, target: float, repeats: int = 2) -> Row:
    time, text = computed(study, repeats)
    return Row(work, text, beside, seconds(other), time / other, f"at most {target:g}", time <= target * other)


def rows() -> Iterator[Row]:
    shell, text = computed(example_study(), 4)
    yield Row("The example", text, target="about 1 s", met=shell <= 1.25)

    triangle, beside = computed(under("rc_slab", PULSE))[0], "under a triangle"
    yield compared("`rc_slab` under a noisy record", under("rc_slab", noisy_record()), beside, triangle, 3)
    for name, study in {
        "with suction": under("rc_slab", PULSE | SUCTION),
        "with a rise time": under("rc_slab", PULSE | {"rise_time": "2 ms"}),
        "under a half sine": under("rc_slab", PULSE | {"shape": "half_sine"}),
        "with weak rebound": under("rc_slab", PULSE, rebound_bar_area="500 mm**2"),
    }.items():
        yield compared(f"`rc_slab` {name}", study, beside, triangle, 1.5)

    for model in member_names():
        if model != "curved_scs_shell":
            yield compared(f"`{model}`", example_study(model), "the shell", shell, 2)
    panel = under("panel_on_connectors", PULSE | SUCTION | {"duration": "4 ms", "negative_duration": "20 ms"})
    yield compared("`panel_on_connectors` with suction", panel, "the shell", shell, 5, repeats=1)
