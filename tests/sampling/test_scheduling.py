import itertools
import threading
from contextlib import closing

import pytest
from distributed import Client
from xarray.testing import assert_identical

from isodamage.models.errors import InputError, IsodamageWarning
from isodamage.sampling import Inputs, Normal, evaluate, sobol_indices
from isodamage.sampling.execution.scheduling import map_chunks

INPUTS = Inputs(dict.fromkeys("ab", Normal(mean=0, std=1)), {("a", "b"): 0.3})


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    scheduler = {"dashboard_address": "127.0.0.1:0"}  # the scheduler serves HTTP even without a dashboard
    with Client(n_workers=1, threads_per_worker=2, scheduler_kwargs=scheduler, **options) as client:
        yield client


@pytest.fixture(params=["threads", "cluster"])
def where(request):
    return {"workers": 2} if request.param == "threads" else {"client": request.getfixturevalue("client")}


def test_chunks_arrive_untouched_and_in_order(where):
    chunks = [(len, "abc"), "chunk-0", [1, 2], {"a": 1}, None, *range(10)]
    assert list(map_chunks(lambda chunk: chunk, chunks, **where)) == chunks


def test_few_chunks_are_in_flight(where):
    source = itertools.count()
    with closing(map_chunks(abs, source, **where)) as results:
        assert list(itertools.islice(results, 20)) == list(range(20))
    assert next(source) <= 20 + 6


def test_errors_reach_the_caller(where):
    with pytest.raises(ZeroDivisionError):
        list(map_chunks(lambda x: 1 / x, range(-5, 50), **where))


def test_512_samples_use_two_workers():
    both = threading.Barrier(2, timeout=30)
    result = evaluate(lambda a, b: a + 0 * both.wait(), INPUTS, samples=512, workers=2)
    assert (result.status == 1).all()


def test_a_cluster_gives_the_local_result(client, tmp_path):
    class AwkwardError(Exception):
        def __init__(self, first, second):  # cannot be unpickled
            super().__init__(f"{first} {second}")

    def f(a, b):
        if (a > 2.5).any():
            raise AwkwardError("too", "large")
        return a * b

    with pytest.warns(IsodamageWarning, match="AwkwardError: too large"):
        assert_identical(evaluate(f, INPUTS, client=client, store=tmp_path / "s"), evaluate(f, INPUTS, workers=1))
    indices = [sobol_indices(lambda a, b: a * b, INPUTS, samples=64, **at) for at in ({"client": client}, {})]
    assert_identical(*indices)


def test_workers_must_be_positive():
    with pytest.raises(InputError, match="workers"):
        map_chunks(abs, [], workers=0)
