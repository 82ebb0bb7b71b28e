"""A study's results beside the share of sampled members whose peak passes the limit. That uses no capacity at all."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from isodamage.sampling import Design, Inputs, failure_probability
from isodamage.studies.problem.shape import where_possible

SAMPLES = 4096
SIGMAS = 4.0  # the chance that a sound result fails one of some thousand comparisons is then a few per cent
SOLVER = 0.001  # the error of a capacity
ROUGH = 0.5  # a CoV of the direct estimate at which a few samples carry it, and its range means nothing
BETA = 0.1  # the error of a lookup


class Finding(NamedTuple):
    what: str
    stated: tuple[float, float]
    found: tuple[float, float]
    verdict: str  # "right"; "flagged" if the result says that it may be off in that way; or "WRONG"


def judged(what, stated, found, *, may_be_high=False, may_be_off=False):
    """Two ranges of a probability must overlap."""
    stated, found = (tuple(float(f"{end:.4g}") for end in ends) for ends in (stated, found))
    too_high, too_low = stated[0] > found[1], not stated[1] >= found[0]
    flagged = may_be_off or (may_be_high and too_high)
    return Finding(what, stated, found, "right" if not (too_high or too_low) else "flagged" if flagged else "WRONG")


def doubled(value, lower, upper):
    """95 % limits, widened to four standard errors."""
    return value - 2 * (value - lower), value + 2 * (upper - value)


class Direct:
    """Direct sampling of one level of a study, with any means moved."""

    def __init__(self, study, level, seed, **means):
        self.problem, self.level, self.seed, self.fixed = study.problem, level, seed, {}
        distributions = dict(study.inputs.distributions)
        for name, mean in means.items():
            if name in distributions:
                distributions[name] = distributions[name].moved(mean / study.variables[name].nominal)
            else:
                self.fixed[name] = mean
        self.inputs = Inputs(distributions, study.inputs.correlation)
        self.of_capacity = self.inputs.only(study.problem.capacity_inputs.names)

    def under_its_load(self, rare=False):
        return self._between(lambda values, factor: self._scaled(self.problem.load(values), factor), self.inputs, rare)

    def at(self, intensity, sweep, rare=False, by_dose=False):
        """Under a load at this point, or between two such intensities, of the shape that each sample has."""
        low, high = np.broadcast_to(intensity, 2)

        def load(values, factor):
            shape = self.problem.shape(values)
            stretch = self.problem.load().fullness / shape.fullness if by_dose else 1.0
            return shape.at(factor * (low if factor < 1 else high), sweep * stretch)

        return self._between(load, self.of_capacity, rare)

    def under_a_burst(self, charge, standoff, rare=False):
        """Under exactly this burst, or between two such stand-offs."""
        near, far = np.broadcast_to(standoff, 2)

        def load(values, factor):
            return self._scaled(
                self.problem.load().replace(charge=charge, standoff=far if factor < 1 else near), factor
            )

        return self._between(load, self.of_capacity, rare)

    @staticmethod
    def _scaled(load, factor):
        return load.at(factor * load.intensity, load.sweep)

    def _between(self, load, inputs, rare):
        """The range of the probability, for loads within the solver's error."""
        ranges = [
            self._estimate(lambda values, f=f: load(values, f), inputs, rare)[1:] for f in (1 - SOLVER, 1 + SOLVER)
        ]
        return min(low for low, _ in ranges), max(high for _, high in ranges)

    def probability(self, intensity, sweep, rare):
        """The estimate itself, under a load at this point."""
        return self._estimate(lambda values: self.problem.shape(values).at(intensity, sweep), self.of_capacity, rare)[0]

    def _estimate(self, load, inputs, rare):
        """The probability, and the two ends of its range."""

        def peak(values):
            values = self.fixed | dict(values)
            member = self.problem.member(values)
            (high, low, second), limit = member.extremes(load(values)), member.limits()[self.level]
            return np.where(np.isinf(high), np.inf, np.fmax(np.maximum(high, -low) / limit[:, 0], second / limit[:, 1]))

        if rare:
            for max_calls in (40_000, 400_000):
                found = failure_probability(
                    lambda **values: np.tanh(1 - where_possible(peak, values)),
                    inputs,
                    method="importance",
                    seed=self.seed,
                    target_cov=0.05,
                    max_calls=max_calls,
                    workers=1,
                )
                if found["is_bound"] or not found["cov"] > ROUGH:
                    break
            p, spread = found["probability"].item(), np.exp(SIGMAS * found["cov"].item())
            return (p, 0.0, p) if found["is_bound"] else (p, p / spread, p * spread)
        peaks = where_possible(peak, inputs.from_unit(Design("sobol", SAMPLES, len(inputs), self.seed).points()))
        root = np.arcsin(np.sqrt(np.mean(~(peaks < 1))))  # its deviation is the same for any probability
        return np.sin(np.clip(root + np.array([0, -1, 1]) * SIGMAS / 2 / np.sqrt(SAMPLES), 0, np.pi / 2)) ** 2


def compare(study, computed, seed):
    rng = np.random.default_rng([13, seed])
    has_gaps = bool(computed.datasets["surrogate"]["lookup_gap"].any())
    for check in (_bands, _fragility, _lookups, _bursts, _reliability, _design):
        yield from check(study, computed, rng, seed, has_gaps)


def _lookup(what, computed, level, query, found):
    answer, i = computed.lookup(query), computed.lookup.levels.index(level)
    probability, error = answer.probability[0, i], answer.beta_error[0, i]
    stated = (0.0, probability) if answer.is_bound[0, i] else ndtr(ndtri(probability) + np.array([-BETA, BETA]))
    return judged(f"{what} of {level} at {query}", stated, found(probability), may_be_off=error > BETA)


def _bands(study, computed, rng, seed, has_gaps):
    bands, diagram = computed.datasets["bands"], study.problem.diagram
    name = diagram.intensity.name
    for share in range(bands.sizes["probability"]):
        band = bands.isel({dim: rng.integers(size) for dim, size in bands.sizes.items()} | {"probability": share})
        level, p, sweep = band["level"].item(), band["probability"].item(), band[diagram.sweep.name].item()
        value, lower, upper = (band[name + suffix].item() for suffix in ("", "_lower", "_upper"))
        what = f"band {p} of {level} at {sweep:.4g}"
        if np.isnan(value):
            said = any("NaN" in warning for warning in computed.summary["warnings"])
            yield judged(what, (np.nan, np.nan), (p, p), may_be_off=said)
        elif lower > 0 and upper < np.inf:
            direct = Direct(study, level, seed)
            found = direct.at(np.exp(doubled(*np.log([value, lower, upper]))), sweep, rare=p < 0.01)
            yield judged(what, (p, p), found, may_be_high=has_gaps)
            query = {name: value, diagram.sweep.name: sweep}
            yield _lookup(
                "lookup on a band", computed, level, query, lambda q, d=direct, at=(value, sweep): d.at(*at, q < 0.01)
            )


def _fragility(study, computed, rng, seed, has_gaps):
    diagram, load = study.problem.diagram, study.problem.load()
    ray = computed.datasets["fragility"].sel({diagram.sweep.name: load.sweep[0]}, method="nearest")
    ray = ray.isel(level=rng.integers(ray.sizes["level"]))
    level, sweep = ray["level"].item(), load.sweep[0]
    runs = computed.datasets["samples"][diagram.sweep.name].values
    if study.settings.bands.using == "model" and runs[0] <= sweep <= runs[-1]:  # it then has the runs' points alone
        sweep = ray[diagram.sweep.name].item()
    point = ray.isel(point=int(np.abs(ray["probability"].values - rng.uniform(0.02, 0.98)).argmin()))
    found = Direct(study, level, seed).at(point[diagram.intensity.name].item(), sweep)
    stated = doubled(*(point[f"probability{suffix}"].item() for suffix in ("", "_lower", "_upper")))
    yield judged(f"fragility of {level}", stated, found, may_be_high=has_gaps)
    yield judged("the top of the fragility", (0.0, ray["probability"].values[-1]), (0.99, 1.0))


def _lookups(study, computed, rng, seed, has_gaps):
    """At the study's own load, and far in the tail anywhere on the curve, at an end of any design range."""
    diagram, load, lookup = study.problem.diagram, study.problem.load(), computed.lookup
    level = rng.choice(lookup.levels)
    direct, intensity, sweep = Direct(study, level, seed), load.intensity[0], load.sweep[0]
    dose = diagram.dose_of(intensity, sweep, load.fullness[0])
    query = {diagram.intensity.name: intensity, diagram.dose.name: dose}
    yield _lookup("lookup", computed, level, query, lambda p: direct.at(intensity, sweep, p < 0.01, by_dose=True))

    for beta in (rng.uniform(2.5, 4.5), 4.75, 5.6):
        i, grid = rng.integers(len(lookup.levels)), np.log(lookup.capacity.surrogate.grid)
        level, sweep = lookup.levels[i], np.exp(rng.uniform(grid[0] - 0.5, grid[-1] - 0.15 * np.ptp(grid)))
        means = {n: rng.choice(v.design) for n, v in study.variables.items() if v.design and n in lookup.names}
        cases = lookup.capacity.stated(np.array(i), np.array(sweep))
        for name, mean in means.items():
            cases.design[0, lookup.names.index(name)] = mean
        intensity = lookup.capacity.quantiles(cases, np.array([-beta]), on_model=False, near=0.3)[0, 0]  # only an aim
        if 0 < intensity < np.inf:
            query = {diagram.intensity.name: intensity, diagram.sweep.name: sweep} | means
            direct = Direct(study, level, seed, **means)
            yield _lookup(
                "lookup", computed, level, query, lambda p, d=direct, at=(intensity, sweep): d.at(*at, p < 0.01)
            )


def _bursts(study, computed, rng, seed, has_gaps):
    """A point of the bands of charge against stand-off, and the lookup there."""
    if bands := computed.datasets.get("standoff"):
        band = bands.isel({dim: rng.integers(size) for dim, size in bands.sizes.items()})
        level, p, charge = (band[name].item() for name in ("level", "probability", "charge"))
        value, lower, upper = (band["standoff" + suffix].item() for suffix in ("", "_lower", "_upper"))
        ends, fitted = np.exp(doubled(*np.log([value, lower or np.nan, upper]))), np.array([0.2, 40]) * np.cbrt(charge)
        if fitted[0] < ends[0] and ends[1] < fitted[1]:
            direct = Direct(study, level, seed)
            found = direct.under_a_burst(charge, ends, p < 0.01)
            yield judged(f"stand-off {p} of {level} at {charge:.4g}", (p, p), found, may_be_high=has_gaps)
            query = {"charge": charge, "standoff": value}
            yield _lookup("lookup", computed, level, query, lambda q: direct.under_a_burst(charge, value, q < 0.01))


def _reliability(study, computed, rng, seed, has_gaps):
    for level, found in computed.summary["reliability"].items():
        p, lower, upper = (found[f"probability{suffix}"] for suffix in ("", "_lower", "_upper"))
        stated = (0.0, p) if found["is_bound"] else doubled(p, lower, upper)
        if p < 1e-9:  # too far out to be of use, so it need only be that small
            stated = (0.0, 1e-9)
        direct = Direct(study, level, seed).under_its_load(rare=p < 0.01)
        yield judged(
            f"reliability of {level}", stated, direct, may_be_off=not (found["converged"] or found["is_bound"])
        )


def _design(study, computed, rng, seed, has_gaps):
    if design := computed.summary["design"]:
        target = design["target_probability"]
        direct = Direct(study, design["level"], seed, **{design["variable"]: design["confirmed_at"]})
        stated = {
            "found": (0.92 * target, 1.08 * target),  # four times the CoV of its check on the model
            "out of reach": (target, 1.0),
            "met throughout": (0.0, target),
            "unconfirmed": (target, target),
        }[design["status"]]
        found = direct.under_its_load(rare=design["probability"] < 0.01)
        yield judged(f"design ({design['status']})", stated, found, may_be_off=design["status"] == "unconfirmed")
