"""`calibrate`: the model error, from tests."""

from pathlib import Path
from typing import Annotated, Any

import typer

from .options import Json

app = typer.Typer()

Files = Annotated[list[Path], typer.Argument(metavar="[STUDY] TABLE", help="The study, and the table of tests.")]


@app.command()
def calibrate(files: Files, json: Json = False) -> None:
    """Estimate model_error from a table of tests.

    With a study, the column `measured` holds peak displacements, and columns named as parameters replace the study's
    means. Without one, `measured` and `predicted` hold capacities.
    """
    from ...models.errors import InputError
    from ..calibration import model_error as calibration
    from ..study import Study
    from ..units.display import Display, number
    from .console import print_json, print_table, warn
    from .progress import compiling_notice

    if len(files) > 2 or files[-1].suffix.lower() == ".toml":
        raise InputError("Give the study, then one table of tests: isodamage calibrate STUDY TABLE.")
    study = Study.load(files[0]) if len(files) == 2 else None
    with compiling_notice():
        found = calibration.calibrate(files[-1], study)
    warn(found["warnings"])
    if json:
        return print_json(found)

    tests = found["tests"]
    own, load = ("m", study.problem.diagram.intensity.unit) if study else (tests[0]["unit"], "")
    units = {"measured": own, "predicted": own, "calculated": own, "displacement_ratio": "", "applied": load}
    columns: dict[str, Any] = {"test": [test["test"] for test in tests]}
    for key, si in (units | {"capacity": load, "model_error": ""}).items():
        if key in tests[0]:
            unit = (study.display if study else Display()).unit(
                si, [t["applied" if si == load != "" else "measured"] for t in tests]
            )
            heading = "calculated / measured" if key == "displacement_ratio" else key.replace("_", " ")
            columns[unit.titled(heading)] = [number(test[key] / unit.size) for test in tests]
    print_table(list(columns), zip(*columns.values(), strict=True))
    print(f"Model error (true over calculated capacity), lognormal, from {found['count']} tests:")
    for key, name, digits in (("mean", "mean", 4), ("cov", "CoV", 3)):
        low, high = (number(limit, digits) for limit in found[f"{key}_limits"])
        print(f"  {name} {number(found[key], digits)} (95 % limits {low} to {high})")
    print("For [member], widened to the 5 % fractile that Student's t predicts from so many tests:")
    print(found["line"])
