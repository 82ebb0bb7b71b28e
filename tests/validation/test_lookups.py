"""Lookups on every example against importance sampling of the peak displacement, which shares no code with them."""

import numpy as np
import pytest
from scipy.stats import norm

from cross_check.comparison import Direct
from isodamage.models.members import member_names
from isodamage.studies import Study
from isodamage.studies.context import RunContext
from isodamage.studies.running.computation import compute, trial_run


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::isodamage.models.IsodamageWarning")
@pytest.mark.parametrize("model", member_names())
def test_lookups_are_within_a_tenth_in_beta_down_to_one_in_a_million(example, model):
    study = Study.parse(example(model))
    lookup = compute(
        study, trial_run(study), RunContext(workers=1), None, {}, ["reliability", "response_sensitivity"]
    ).lookup
    diagram, grid, rng = lookup.diagram, np.log(lookup.capacity.surrogate.grid), np.random.default_rng(0)
    ((name, ends),) = [(name, v.design) for name, v in study.variables.items() if v.design]
    errors = []
    for level in lookup.levels:
        for mean in (*ends, study.variables[name].nominal):
            for beta in (0.0, 3.0, 4.75, 4.75):
                cases = lookup.capacity.stated(
                    np.array(lookup.levels.index(level)), np.exp(rng.uniform(*grid[[0, -1]]))
                )
                cases.design[0, lookup.names.index(name)] = mean
                load, sweep = lookup.capacity.quantiles(cases, np.array([-beta]))[0, 0], cases.sweep[0]
                answer = lookup({diagram.intensity.name: load, diagram.sweep.name: sweep, name: mean})
                found = answer.probability[0, lookup.levels.index(level)]
                direct = Direct(study, level, 1, **{name: mean}).probability(load, sweep, rare=beta > 0)
                errors.append(norm.isf(found) - norm.isf(direct))
    print(f"{model}: greatest error in beta {np.abs(errors).max():.3f}")
    assert np.abs(errors).max() < 0.1
