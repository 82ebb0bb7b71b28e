"""`lookup`: the probability of damage under a load."""

from collections.abc import Mapping
from pathlib import Path

from ...models.errors import InputError
from ..display import number
from ..lookup import Lookup
from ..reading.quantities import quantity
from ..results import Results
from .console import print_json, warn


def lookup(directory: Path, load: Mapping[str, str | None], design: list[str], as_json: bool) -> None:
    table = Lookup(Results.open(directory).directory / "surrogate.nc")
    written = [(f"--{name}", name, text) for name, text in load.items() if text is not None]
    if stray := [flag for flag, name, _ in written if name not in table.axes]:
        raise InputError(f"{stray[0]}: this result takes its load as two of --{', --'.join(table.axes)}.")
    for setting in design:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f'--set {setting}: write it as NAME=VALUE, as in --set core_thickness="80 mm".')
        written.append((f"--set {name.strip()}", name.strip(), text.strip("\"' ")))
    query = {}
    for flag, name, text in written:
        try:
            if name in query:
                raise InputError("This is given twice.")
            query[name] = quantity(text, table.unit(name))
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None

    answer = table(query)
    probability = dict(zip(table.levels, answer.probability[0], strict=True))
    if as_json:
        flags = {"extrapolated": answer.extrapolated[0], "outside_validity": answer.outside_validity[0]}
        print_json({"probability": probability} | flags | {"warnings": answer.warnings})
    else:
        print("Probability of reaching each damage level" + (", EXTRAPOLATED:" if answer.extrapolated[0] else ":"))
        for level, value in probability.items():
            print(f"  {level}: {'below 1e-06' if 0 < value < 1e-6 else number(value, 3)}")
    warn(answer.warnings)
