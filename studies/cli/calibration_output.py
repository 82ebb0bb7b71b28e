"""What `calibrate` prints and writes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..files.encoding import ASCII
from ..files.write_table import make_folder, save_rows, write_table
from ..units.display import Display, number
from .console import print_table


def print_calibration(found: Mapping[str, Any], display: Display) -> None:
    columns = _columns(found["tests"], display)
    print_table(
        list(columns),
        ([x if isinstance(x, str) else number(x) for x in row] for row in zip(*columns.values(), strict=True)),
    )
    (_print_update if "updated" in found else _print_fit)(found, display)


def _columns(tests: list[dict[str, Any]], display: Display) -> dict[str, list[Any]]:
    load = tests[0]["unit"]
    own = "m" if "calculated" in tests[0] else load
    units = {"measured": own, "predicted": own, "calculated": own, "displacement_ratio": "", "applied": load}
    columns = {key: [test[key] for test in tests] for key in ("test", "series") if key in tests[0]}
    for key, si in (units | {"capacity": load, "model_error": ""}).items():
        if any(key in test for test in tests):
            unit = display.unit(si, [test["measured" if si == own else "applied"] for test in tests] if si else 0.0)
            heading = "calculated / measured" if key == "displacement_ratio" else key.replace("_", " ")
            columns[unit.titled(heading)] = [test.get(key, float("nan")) / unit.size for test in tests]
    return columns


def _print_fit(found: Mapping[str, Any], display: Display) -> None:
    if len(series := found.get("series", {})) > 1:
        rows = (
            [name, str(one["count"]), number(one["mean"], 3), number(one["cov"], 2)] for name, one in series.items()
        )
        print_table(["series", "tests", "mean", "CoV"], rows)
    print(f"Model error (true over calculated capacity), lognormal, from {found['count']} tests:")
    for key, name, digits in (("mean", "mean", 4), ("cov", "CoV", 3)):
        low, high = (number(limit, digits) for limit in found[f"{key}_limits"])
        print(f"  {name} {number(found[key], digits)} (95 % limits {low} to {high})")
    sample = f"{len(series)} series, for a member of another" if len(series) > 1 else "so many tests"
    print(f"For [member], widened to the 5 % fractile that Student's t predicts from {sample}:")
    print(found["line"])


def _print_update(found: Mapping[str, Any], display: Display) -> None:
    def row(name: str, one: Mapping[str, Any]) -> list[str]:
        mean, std, low, high = (display.text(x, one["unit"], 3) for x in (one["mean"], one["std"], *one["limits"]))
        checks = [f"{one['r_hat']:.3f}", f"{one['effective_draws']:,.0f}"] if "r_hat" in one else ["", ""]
        return [name, mean, std, f"{low} to {high}", *checks]

    headings = ["updated input", "mean", "deviation", "95 % limits", "R-hat", "effective draws"]
    print_table(headings, (row(*item) for item in found["updated"].items()))
    print(f"The chains have {'converged' if found['converged'] else 'NOT CONVERGED'}. For the next study:")
    print(found["lines"])


def save_calibration(found: Mapping[str, Any], folder: Path, display: Display) -> None:
    from ..figures.calibration import plot_calibration
    from ..figures.style import saved

    make_folder(folder)
    columns = _columns(found["tests"], display)
    save_rows(
        folder / "calibration.csv",
        [heading.translate(ASCII) for heading in columns],
        zip(*columns.values(), strict=True),
    )
    with saved(folder / "calibration") as (ax,):
        plot_calibration(found, ax, units=display.system)
    if "posterior" in found:
        write_table(found["posterior"][list(found["updated"])], folder / "posterior.csv", display)
