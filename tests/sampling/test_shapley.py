from itertools import permutations

import numpy as np
import pytest

from coverage_rule import LEAST_HELD, SEEDS
from isodamage.models import InputError, IsodamageWarning
from isodamage.sampling import (
    Inputs,
    LogNormal,
    Normal,
    Uniform,
    shapley_effects,
    sobol_analysis,
    sobol_design,
    sobol_indices,
)

ISHIGAMI = Inputs({name: Uniform(lower=-np.pi, upper=np.pi) for name in "abc"})


def ishigami(a, b, c):
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def linear_model(weights, pairs):
    """A sum of correlated normals, and its effects by their definition."""
    names, weights, matrix = [f"x{i}" for i in range(len(weights))], np.array(weights, float), np.eye(len(weights))
    for (i, j), r in pairs.items():
        matrix[i, j] = matrix[j, i] = r

    def explained(known):
        covariance = (matrix @ weights)[list(known)]
        return covariance @ np.linalg.solve(matrix[np.ix_(known, known)], covariance) if known else 0.0

    effects = np.zeros(len(weights))
    for order in permutations(range(len(weights))):
        effects[list(order)] += np.diff([explained(order[:k]) for k in range(len(order) + 1)])
    inputs = Inputs(
        dict.fromkeys(names, Normal(mean=50, std=1)), {(names[i], names[j]): r for (i, j), r in pairs.items()}
    )
    return lambda **x: sum(w * x[name] for w, name in zip(weights, names, strict=True)), inputs, effects / effects.sum()


MODELS = [
    ([1, 1, 2], {(1, 2): 0.9}),
    ([1, 1, 2], {(1, 2): -0.7}),
    ([1, 0], {(0, 1): 0.8}),
    ([3, -1, 2, 0, 1], {(0, 1): 0.5, (1, 2): -0.4, (0, 4): 0.3, (2, 3): 0.6}),
    ([2], {}),
]


@pytest.mark.parametrize(("weights", "pairs"), MODELS)
def test_correlated_linear_models(weights, pairs):
    f, inputs, exact = linear_model(weights, pairs)
    found = shapley_effects(f, inputs)
    np.testing.assert_allclose(found["effect"], exact, atol=0.02)
    assert (found["effect"].sum(), found["input"].values.tolist()) == (pytest.approx(1), list(inputs.names))


def test_an_interaction_is_shared_equally_and_the_workers_do_not_matter():
    found = [shapley_effects(ishigami, ISHIGAMI, workers=workers) for workers in (1, 2)]
    np.testing.assert_allclose(found[0]["effect"], [0.3139 + 0.2437 / 2, 0.4424, 0.2437 / 2], atol=0.02)
    assert found[0].identical(found[1])


def test_several_outputs_a_constant_and_a_failure():
    inputs = Inputs({"a": LogNormal(mean=1, cov=0.2), "b": Normal(mean=0, std=1)})
    with pytest.warns(IsodamageWarning, match="1 of 3 outputs are constant"):
        found = shapley_effects(lambda a, b: np.column_stack([a, b, 0 * a + 5]), inputs, samples=64)
    np.testing.assert_allclose(found["effect"], [[1, 0, np.nan], [0, 1, np.nan]], atol=1e-12)
    with pytest.raises(InputError, match="no Shapley effects"):
        shapley_effects(lambda a, b: np.where(b > 2, np.nan, a), inputs, samples=64)


@pytest.mark.slow
def test_coverage_of_shapley_effects():
    f, inputs, exact = linear_model(*MODELS[3])
    found = [shapley_effects(f, inputs, samples=256, seed=seed, workers=1) for seed in SEEDS]
    assert sum((one["effect_lower"] <= exact) & (exact <= one["effect_upper"]) for one in found).min() >= LEAST_HELD


@pytest.mark.parametrize("second_order", [False, True])
def test_sobol_indices_in_two_steps_are_those_of_one(second_order):
    inputs = Inputs(ISHIGAMI.distributions | {"d": Normal(mean=0, std=1)}, {("c", "d"): 0.5})
    options = {"samples": 128, "second_order": second_order, "seed": 3}
    table = sobol_design(inputs, **options).to_dataframe().sample(frac=1, random_state=0)
    table["y"] = ishigami(table["a"], table["b"], table["c"])
    found, direct = sobol_analysis(table, "y"), sobol_indices(lambda a, b, c, d: ishigami(a, b, c), inputs, **options)
    for name in direct:
        np.testing.assert_allclose(found[name].reindex_like(direct), direct[name], atol=1e-9)


def test_a_table_that_is_not_the_design_is_refused():
    design = sobol_design(ISHIGAMI, samples=4)
    table = design.to_dataframe().assign(y=ishigami(**design).values)
    assert sobol_analysis(design, ishigami(**design)).attrs["calls"] == 160
    for spoilt, words in (
        (table.iloc[:-1], "each run of a Sobol design once"),
        (table.assign(y=table["y"].where(table.index != 7)), "first run 7"),
        (table.assign(a=np.sort(table["a"])), "values of a do not follow"),
        (table.drop(columns="matrix"), "no column 'matrix'"),
    ):
        with pytest.raises(InputError, match=words):
            sobol_analysis(spoilt, "y")
