import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

from isodamage.models.errors import InputError
from isodamage.sampling import Design

pytestmark = pytest.mark.filterwarnings("error")
every_method = pytest.mark.parametrize("method", ["lhs", "sobol", "random"])


@every_method
def test_points_are_uniform_and_do_not_depend_on_the_chunks(method):
    whole = Design(method, 1000, 3, 0).points()
    design = Design(method, 1000, 3, 0)
    chunks = [design.points(start, start + 77) for start in reversed(range(0, 1000, 77))]
    assert_array_equal(np.concatenate(chunks[::-1]), whole)
    assert stats.kstest(whole.ravel(), "uniform").pvalue > 0.001
    assert abs(np.corrcoef(whole.T) - np.eye(3)).max() < 4 / np.sqrt(1000)


@pytest.mark.parametrize(("method", "samples"), [("lhs", 1), ("lhs", 777), ("sobol", 1), ("sobol", 2**17)])
def test_every_stratum_holds_one_point(method, samples):
    for column in Design(method, samples, 3, 1).points().T:
        assert_array_equal(np.sort(np.floor(column * samples)), np.arange(samples))


def test_sobol_points_form_a_net():
    assert (np.histogram2d(*Design("sobol", 256, 2, 1).points().T, bins=16, range=[(0, 1)] * 2)[0] == 1).all()


@pytest.mark.parametrize("method", ["sobol", "random"])
def test_a_longer_design_starts_with_the_shorter(method):
    assert_array_equal(Design(method, 70_000, 4, 1).points(0, 100), Design(method, 100, 4, 1).points())


@pytest.mark.parametrize("cell", [0, 2**30 - 1])
def test_points_in_the_outermost_cells_stay_inside(cell):
    design = Design("sobol", 1000, 1, 1)
    design._cells[:] = cell
    assert 0 < design.points().min() < design.points().max() < 1


@every_method
def test_each_seed_is_its_own_stream(method):
    seeds = [0, 1, (1, 0), (1, 0, 0), (1, 1), (0, 1), 2**80]
    assert len({Design(method, 8, 2, seed).points()[0, 0] for seed in seeds}) == len(seeds)


@every_method
def test_zero_dimensions(method):
    assert Design(method, 5, 0, 1).points().shape == (5, 0)


def test_a_used_design_pickles_small():
    design = Design("lhs", 10_000, 3, (1, 2))
    points = design.points()
    assert len(pickle.dumps(design)) < 500
    assert_array_equal(pickle.loads(pickle.dumps(design)).points(), points)


@pytest.mark.parametrize(
    "bad", [{"method": "halton"}, {"samples": 0}, {"samples": 1e3}, {"samples": 2**31}, {"seed": -1}, {"seed": None}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError) as error:
        Design(**{"method": "lhs", "samples": 8, "dimensions": 2, "seed": 1} | bad)
    assert [error.value.key] == list(bad)
