"""The tables of a study file. The keys of [member] and [load] come from the declarations of the model and the shape."""

from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ...models.errors import InputError
from ...models.parameters import suggest
from ..units.parse import quantity

MAX_SAMPLES = 20_000_000
MAX_INPUTS = 64
MAX_LEVELS = 16
MAX_SWEEP_POINTS = 256
MAX_SCENARIOS = 50_000

Number = Annotated[float, BeforeValidator(lambda value: quantity(value, ""))]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Whole = Annotated[int, BeforeValidator(lambda v: int(v) if isinstance(v, float) and v.is_integer() else v)]
Lower = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Upper = BeforeValidator(lambda value: value.strip().upper() if isinstance(value, str) else value)
Using = Annotated[Literal["surrogate", "model"], Lower]
NamedLimits = BeforeValidator(lambda value: {"limits": value} if isinstance(value, str) else value)
Sweep = Annotated[list[Any], Field(min_length=1, max_length=MAX_SWEEP_POINTS)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, defer_build=True)


class Sampling(Table):
    method: Annotated[Literal["lhs", "sobol"], Lower] = "lhs"
    samples: Annotated[Whole, Field(ge=2, le=MAX_SAMPLES)] = 512


class Bands(Table):
    probabilities: Annotated[list[Probability], Field(min_length=1, max_length=99)] = [0.05, 0.5, 0.95]
    using: Using = "surrogate"
    durations: Sweep | None = None
    masses: Sweep | None = None
    charges: Sweep | None = None


class Sensitivity(Table):
    using: Using = "surrogate"
    second_order: bool = False
    morris: bool = False
    shapley: bool = False


class Reliability(Table):
    method: Annotated[Literal["auto", "form", "monte_carlo", "importance", "subset", "active"], Lower] = "auto"
    target_cov: Annotated[Number, Field(ge=0.002, le=0.5)] = 0.05
    system: Annotated[Literal["series", "parallel"] | None, Lower] = None
    levels: list[str] | None = None


class Design(Table):
    variable: str
    level: str | None = None
    target_probability: Annotated[Number, Field(ge=1e-12, lt=1)] | None = None
    target_beta: Annotated[Number, Field(ge=-7, le=7)] | None = None
    target_annual_probability: Annotated[Number, Field(ge=1e-12, lt=1)] | None = None


class Risk(Table):
    scenarios: Any = None
    exceedance: Any = None


class Correlation(Table):
    between: Annotated[list[str], Field(min_length=2, max_length=2)]
    coefficient: Annotated[Number, Field(gt=-1, lt=1)]


class StudyFile(Table):
    title: str = ""
    seed: Annotated[Whole, Field(ge=0)] = 1
    units: Annotated[Literal["SI", "US"], Upper] = "SI"
    member: dict[str, Any]
    load: dict[str, Any] = {}
    damage: Annotated[dict[str, Any] | None, NamedLimits] = None
    correlation: list[Correlation] = []
    sampling: Sampling = Sampling()
    bands: Bands = Bands()
    sensitivity: Sensitivity = Sensitivity()
    reliability: Reliability = Reliability()
    risk: Risk | None = None
    design: Design | None = None


def validated(content: dict[str, Any]) -> StudyFile:
    """Check the tables, and word the first fault for an engineer."""
    try:
        return StudyFile.model_validate(content)
    except ValidationError as error:
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")  # a typo explains the rest
    path = [part for part in fault["loc"] if isinstance(part, str)]
    key = ".".join(path)
    if key == "sampling.samples" and fault["type"] == "less_than_equal":
        raise InputError(
            f"This is above the limit of {MAX_SAMPLES:,} samples. For a small probability use [reliability], which "
            "needs far fewer.",
            key=key,
        )
    message = {
        "extra_forbidden": lambda: f"Unknown key. {suggest(path[-1], _keys(path[:-1]))}",
        "missing": lambda: (
            "This is missing." + (" Start from `isodamage new MODEL`." if key == "member" else " Add it.")
        ),
        "value_error": lambda: str(fault.get("ctx", {})["error"]),
        "dict_type": lambda: f"This must be a table of keys and values, not {fault['input']!r}.",
        "model_type": lambda: f"This must be a table, written [{key}], not {fault['input']!r}.",
        "list_type": lambda: "Write it as [[correlation]]." if key == "correlation" else "Write it as a list, in [ ].",
    }.get(fault["type"], lambda: f"{fault['msg'].replace('Input should', 'This must')}, not {fault['input']!r:.60}.")
    raise InputError(message(), key=key)


def _keys(path: list[str]) -> list[str]:
    table: Any = StudyFile
    for part in path:
        annotation = table.model_fields[part].annotation
        table = (get_args(annotation) or [annotation])[0]
    return list(table.model_fields)
