"""Gaussian processes on the borehole function, 500 points and 8 inputs. Errors are rms, over the output's deviation.

Each figure is the median of three designs. The stock regressor gets scaled inputs and an anisotropic kernel.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.stats import qmc
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel

from isodamage.surrogates import GaussianProcess

from .measure import Row, installed, seconds, timed, with_error

LOW, HIGH = np.array(
    [[0.05, 100, 63070, 990, 63.1, 700, 1120, 9855], [0.15, 50000, 115600, 1110, 116, 820, 1680, 12045]]
)
Predict = Callable[[np.ndarray], np.ndarray]


def borehole(unit: np.ndarray) -> np.ndarray:
    """Morris, Mitchell & Ylvisaker (1993), on the unit cube."""
    rw, r, tu, hu, tl, hl, length, kw = (LOW + unit * (HIGH - LOW)).T
    log = np.log(r / rw)
    return 2 * np.pi * tu * (hu - hl) / (log * (1 + 2 * length * tu / (log * rw**2 * kw) + tu / tl))


def stock(x: np.ndarray, y: np.ndarray) -> Predict:
    return (
        GaussianProcessRegressor(ConstantKernel() * RBF(np.ones(x.shape[1])), alpha=1e-8, normalize_y=True)
        .fit(x, y)
        .predict
    )


def by_smt(x: np.ndarray, y: np.ndarray) -> Predict:
    from smt.surrogate_models import KRG

    model = KRG(theta0=[1e-2], print_global=False, n_start=1)
    model.set_training_values(x, y)
    model.train()
    return lambda points: model.predict_values(points).ravel()


def by_openturns(x: np.ndarray, y: np.ndarray) -> Predict:
    import openturns as ot

    ot.TBB.Disable()
    ot.Log.Show(ot.Log.NONE)
    d = x.shape[1]
    fitter = ot.GaussianProcessFitter(
        x, y[:, None], ot.SquaredExponential([1.0] * d), ot.ConstantBasisFactory(d).build()
    )
    fitter.setOptimizationBounds(ot.Interval([0.01] * d, [1000.0] * d))
    fitter.run()
    regression = ot.GaussianProcessRegression(fitter.getResult())
    regression.run()
    model = regression.getResult().getMetaModel()
    return lambda points: np.ravel(model(points))


def fits(fit: Callable[..., Predict], designs: int = 3) -> tuple[float, float, Predict]:
    test = np.random.default_rng(0).random((2000, 8))
    truth, found = borehole(test), []
    for seed in range(designs):
        x = qmc.LatinHypercube(8, rng=seed).random(500)
        time, predict = timed(lambda x=x: fit(x, borehole(x)), 1)
        found.append((time, np.sqrt(np.mean((predict(test) - truth) ** 2)) / truth.std()))
    return *np.median(found, axis=0), predict


def each(predict: Any, argument: Any, calls: int = 1000) -> float:
    return timed(lambda: [predict(argument) for _ in range(calls)])[0] / calls


def rows() -> Iterator[Row]:
    from .waiting import example_results

    time, error, ours = fits(lambda x, y: GaussianProcess().fit(x, y).predict)
    other, other_error, theirs = fits(stock)
    met = other / time >= 5 and error <= 1.2 * other_error
    mine = with_error(time, error)
    yield Row(
        "Fit", mine, "scikit-learn", with_error(other, other_error), other / time, "5 times, 1.2 times its error", met
    )
    for name, module, fit in (("SMT", "smt", by_smt), ("OpenTURNS", "openturns", by_openturns)):
        if installed(module):
            other, other_error, _ = fits(fit)
            yield Row("Fit", mine, name, with_error(other, other_error), other / time)
        else:
            yield Row("Fit", mine, name, "missing")

    points = np.random.default_rng(1).random((100_000, 8))
    time = timed(lambda: ours(points))[0]
    other = min(timed(lambda n=n: [theirs(chunk) for chunk in np.split(points, n)], 2)[0] for n in (20, 100, 400))
    yield Row(
        "Mean, 100,000 points",
        seconds(time),
        "scikit-learn, chunked",
        seconds(other),
        other / time,
        "3 times",
        other >= 3 * time,
    )

    with example_results() as results:
        from isodamage.surrogates import CurveSurrogate

        surrogate = CurveSurrogate.load(results.directory / "surrogate.nc")
        values = {name: results.summary["inputs"][name]["mean"] for name in surrogate.names}
        time, other = each(lambda v: surrogate.predict(v, 2e-3), values), each(theirs, points[:1])
        beside = "scikit-learn, one point"
        yield Row(
            "Capacity from a loaded surrogate",
            seconds(time),
            beside,
            seconds(other),
            other / time,
            "10 times",
            other >= 10 * time,
        )
