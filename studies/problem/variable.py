"""One input of a study: a value or a distribution, perhaps with a design range."""

from dataclasses import dataclass

from ...models.cautions import Caution
from ...sampling.distributions.base import Distribution


@dataclass(frozen=True)
class Variable:
    """A numeric input, in SI units."""

    unit: str
    meaning: str
    positive: bool
    mean: float
    """Of the values sampled, after any truncation."""
    nominal: float
    """The mean as the study states it, which a design value replaces."""
    kind: str = "fixed"
    distribution: Distribution | None = None
    design: tuple[float, float] | None = None
    origin: str = ""
    """For one that was fitted: a sentence on what it rests on."""
    cautions: tuple[Caution, ...] = ()

    @property
    def stated(self) -> float:
        """What a scenario's value replaces: the whole distribution is scaled by their ratio."""
        return self.nominal or self.mean

    @property
    def truncated(self) -> bool:
        """Whether it has bounds that stay put when a design value moves its mean."""
        bounds = (getattr(self.distribution, end, None) for end in ("lower", "upper"))
        return not self.has_range and any(bound is not None for bound in bounds)

    @property
    def has_range(self) -> bool:
        """Whether it is given by its bounds, which a design value scales."""
        return self.kind in ("uniform", "triangular", "beta")
