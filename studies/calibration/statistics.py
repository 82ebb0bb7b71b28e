"""What the logarithms of the tests' model errors show: their distribution, their series and any trend."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import optimize, stats

from ...models.cautions import Caution
from ...models.parameters import Values
from ...sampling.distributions.base import widening
from ...sampling.distributions.families import lognormal_moments
from ...sampling.distributions.series import Series, prediction


def for_study(centre: float, dispersion: float) -> dict[str, float]:
    mean, std = lognormal_moments(centre, dispersion)
    return {"mean": mean, "cov": std / mean if mean < np.inf else np.inf}


def by_series(logs: Values, names: Sequence[str]) -> dict[str, Any]:
    """Each series' own figures. With two or more, the distribution for a member of yet another."""
    series = {name: Series.of(logs[np.array(names) == name]) for name in dict.fromkeys(names)}
    found: dict[str, Any] = {
        "series": {name: {"count": s.size} | for_study(s.mean, s.std) for name, s in series.items()}
    }
    if len(series) > 1:
        new = prediction(list(series.values()))
        found |= {"within_series": new.within, "between_series": new.between, "for_study": for_study(new.mean, new.std)}
    return found


def lognormal_fit(logs: Values) -> dict[str, Any]:
    n, centre, s = len(logs), logs.mean(), logs.std(ddof=1)
    # What the true deviation could be, at equal steps of confidence. Given it, the true centre is normal.
    sigma = max(s, 1e-12) * np.sqrt((n - 1) / stats.chi2.ppf((np.arange(4000) + 0.5) / 4000, n - 1))

    def excess(shift: float, confidence: float) -> float:
        return stats.norm.cdf((shift - sigma**2 / 2) * np.sqrt(n) / sigma).mean() - confidence

    reach = sigma.max() * (sigma.max() + 10)
    shifts = np.array([optimize.brentq(excess, -reach, reach, args=(p,)) for p in (0.025, 0.975)])
    # The logarithm of a further test follows Student's t. This normal has the same median and 5 % fractile.
    widened = s * np.sqrt(1 + 1 / n) * widening(n - 1)
    with np.errstate(over="ignore"):
        return {
            "count": n,
            "mean": np.exp(centre + s**2 / 2),
            "mean_limits": np.exp(centre + shifts),
            "cov": np.sqrt(np.expm1(s**2)),
            "cov_limits": np.sqrt(np.expm1(s**2 * (n - 1) / stats.chi2.ppf([0.975, 0.025], n - 1))),
            "for_study": for_study(centre, widened),
        }


def trends(logs: Values, inputs: Mapping[str, Values]) -> Iterator[Caution]:
    """Correlations with the rank of each input, at 5 % over all of them (Bonferroni)."""
    varied = {name: values for name, values in inputs.items() if values.min() < values.max()}
    for name, values in varied.items():
        fit: Any = stats.pearsonr(stats.rankdata(values), logs)
        if fit.pvalue < 0.05 / len(varied):
            yield Caution(
                "trend",
                f"The model error {'rises' if fit.statistic > 0 else 'falls'} with {name} (correlation "
                f"{fit.statistic:.2f}). One factor does not fit all these tests: use those most like your design.",
            )
