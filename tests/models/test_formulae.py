import dataclasses

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from comparisons import data
from comparisons.formulae import cubic_spring_curve, exact_curve
from isodamage.models import HalfSine, InputError, Oscillator, formulae

UNIT = {"pressure_asymptote": 1, "impulse_asymptote": 1}
BEAM = {"span": 2, "loaded_width": 1, "mass_per_length": 1, "plastic_moment": 0.5}  # collapses at a pressure of 1
PUBLISHED = {
    "9": formulae.abrahamson_lindberg(1, 1),
    "44": formulae.baker(1, 1),
    "45": formulae.oswald_skerkut(1, 1),
    "46+47": formulae.krauthammer(1, 1, "rectangular"),
    "46+48": formulae.krauthammer(1, 1, "triangular"),
    "33-34": formulae.zhu(1, 1),
    "28": formulae.wang_xiong(1, 1, "linear"),
    "29": formulae.wang_xiong(1, 1, "quadratic"),
    "32": formulae.wang_xiong(1, 1, "power"),
}
ERRORS = [row for row in data("formulae_errors.csv").values if row[0] in PUBLISHED and "plate" not in row[1]]


@pytest.mark.parametrize(("equation", "case", "low", "high"), ERRORS)
def test_error_ranges_match_an_independent_calculation(equation, case, low, high):
    words = case.split()
    if words[0] == "cubic":
        curve = cubic_spring_curve()
    elif words[0] == "simply":
        durations = np.geomspace(0.01, 1000, 400)
        beam = formulae.ma(**BEAM, shear_strength=1e6, slip=1, deflection=2 / 3).bending
        curve = beam.capacity(durations, fullness=1) * np.array([1 + 0 * durations, durations])
    else:
        system = {"elastic": 1, "rigid-plastic": "rigid-plastic"}.get(words[0]) or int(words[1][3:])
        curve = exact_curve(system, words[-1])
    errors = 100 * PUBLISHED[equation].errors(*curve)
    # An end of the range that lies on an asymptote is zero, and depends only on how far the curve was followed.
    for found, expected in ((errors.min(), low), (errors.max(), high)):
        on_asymptote = abs(found) < abs(expected) < 1.1 and low >= 0
        assert on_asymptote or found == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize(
    ("system", "pulse", "form", "constants", "bound"),
    [
        (1, "tri", "sperrazza", [0.221], 0.045),
        (1, "exp", "sperrazza", [0.556], 0.045),
        ("rigid-plastic", "rect", "sperrazza", [0.339], 0.045),
        ("rigid-plastic", "tri", "sperrazza", [0.847], 0.045),
        (1, "tri", "li_meng", [0.140, 0.743], 0.025),
        (1, "exp", "li_meng", [0.313, 0.812], 0.025),
    ],
)
def test_fitted_constants_match_an_independent_fit(system, pulse, form, constants, bound):
    fit = formulae.fit(*exact_curve(system, pulse), form, **UNIT)
    assert fit.values == pytest.approx(constants, rel=0.01)
    assert -bound < fit.min_error < 0 < fit.max_error < bound


@pytest.mark.parametrize(
    ("form", "pressure", "constants"),
    [
        ("sperrazza", lambda i: 1 + 0.7 / (i - 1), {"c": 0.7}),
        ("li_meng", lambda i: 1 + 0.4 / (i - 1) ** 0.6, {"n1": 0.2, "n2": 0.6}),
        ("wang_xiong", lambda i: 1 + 0.5 * (i - 1) ** (-0.9 - 0.05 * np.log(i - 1)), {"a": 0.05, "b": 0.9, "c": 0.5}),
        ("schumacher_cummings", lambda i: 5 / i, {"damage_number": 5}),
        ("li_hao", lambda i: 9 - 0.2 * i, {"a": 0.2, "b": 9}),
    ],
)
def test_a_form_recovers_itself_and_its_spreadsheet_formula_works(form, pressure, constants):
    i = 1 + np.geomspace(0.01, 30, 20)
    ends = {"pressure_asymptote": 2e5, "impulse_asymptote": 800}
    fit = formulae.fit(2e5 * pressure(i), 800 * i, form, **ends)
    assert fit.constants == pytest.approx(constants, rel=2e-3)
    if form in ("sperrazza", "li_meng", "wang_xiong"):
        assert formulae.best_fit(2e5 * pressure(i), 800 * i, **ends).form == form
        assert fit.pressure(799) == np.inf
    sheet = {"IF": np.where, "NA": lambda: np.nan, "EXP": np.exp, "LN": np.log, "MAX": np.maximum}
    impulse = 800 * np.append(i, 1 + 1e-6)
    sheet |= {"B7": impulse, "P_cr": 200, "I_cr": 800}
    for text in (fit.spreadsheet("B7"), fit.spreadsheet("B7", pressure_asymptote=200, impulse_asymptote=800)):
        assert 1e3 * eval(text[1:].replace("^", "**"), sheet) == pytest.approx(fit.pressure(impulse), rel=1e-5)


def test_missing_asymptotes_are_estimated():
    durations = np.geomspace(0.2, 100, 20)
    pressure = formulae.elastic(3e5, 3e5).capacity(durations)
    fit = formulae.best_fit(pressure, pressure * durations / 2)
    assert (fit.pressure_asymptote, fit.impulse_asymptote) == pytest.approx((3e5, 3e5), rel=0.005)
    assert fit.estimated == ("pressure_asymptote", "impulse_asymptote")
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.max_error = 0


def test_awkward_curves_are_fitted_and_the_error_tells():
    flat = formulae.best_fit(np.geomspace(1, 1e5, 9), np.full(9, 3.0), pressure_asymptote=0, impulse_asymptote=3)
    assert max(flat.max_error, -flat.min_error) < 1e-4
    curve = Oscillator(mass=1, stiffness=1, damage={"a": {"displacement": 1}}).curve(load=HalfSine()).squeeze()
    wavy = formulae.best_fit(curve.pressure, curve.impulse, pressure_asymptote=curve.pressure_asymptote)
    assert wavy.max_error == pytest.approx(0.768, abs=0.02)  # the greatest amplification of a half sine is 1.768


@pytest.mark.parametrize("hardening", [0, 0.2, -0.05, -0.2])
def test_energy_asymptotes_match_the_motion(hardening):
    spring = {"mass": 3, "stiffness": 50, "hardening": hardening}
    curve = Oscillator(**spring, yield_resistance=10, damage={"a": {"displacement": 1}}).curve()
    found = formulae.energy_asymptotes(**spring, displacement=1, yield_displacement=0.2)
    assert found == pytest.approx((curve.pressure_asymptote.item(), curve.impulse_asymptote.item()), rel=1e-3)
    if hardening == -0.2:
        assert found.pressure / 50 == pytest.approx(0.142020, rel=1e-5)


def test_plate_asymptotes_reach_the_rigid_plastic_circular_plate():
    factors = {"elastic_load_factor": 0.46, "plastic_load_factor": 1 / 3, "mass_factor": 1 / 6}
    found = formulae.colombo_martinelli_asymptotes(
        mass=5, resistance=7 / 3, displacement=2, yield_displacement=1e-9, **factors
    )
    # A cone has I^2 = 2 (1/2) m p u. The exact plate, whose hinge circle travels, has 4/3 for that 1: this is safe.
    assert found == pytest.approx((7, np.sqrt(5 * 7 * 2)))


@pytest.mark.parametrize("peak", [1.1, 1.5, 2, 5])
def test_youngdahl_gives_the_exact_displacement_under_a_triangle(peak):
    share = 1 - 4 / (3 * peak) if peak >= 2 else 16 * (peak - 1) ** 3 / (3 * peak**4)
    assert formulae.youngdahl([0, 2], [peak, 0], 1).displacement(3) == pytest.approx(peak**2 * share / 6)


def test_youngdahl_with_a_rise_a_rectangle_and_no_motion():
    times, pressures = [1, 2, 2.5, 3, 5], [0, 4, 0.5, 2, 0]
    velocity = displacement = 0
    for p in np.interp(np.arange(0, 10, 1e-4) + 5e-5, times, pressures):
        velocity = max(velocity + (p - 1.5) * 1e-4, 0)
        displacement += velocity * 1e-4
    assert formulae.youngdahl(times, pressures, 1.5).displacement(1) == pytest.approx(displacement, rel=1e-5)
    assert dataclasses.astuple(formulae.youngdahl([0, 2], [3, 3], 1)) == pytest.approx((3, 6, 2, 1))
    assert formulae.youngdahl([0, 2], [3, 0], 3).displacement(1) == 0


def support_acceleration(pressure, strength, n=60):
    """Of half a lumped rigid-plastic beam from rest, by Gauss's principle: the forces that least accelerate it."""
    h, mass = 1 / n, np.r_[0.5, np.ones(n - 1), 0.5] / n
    slopes = np.diff(np.eye(n + 1), axis=0) / h
    forces = np.vstack([np.eye(n + 1)[0] * strength, -0.5 * np.diff(slopes, axis=0, append=0)]).T
    root = np.sqrt(mass)
    used = lsq_linear(forces / root[:, None], pressure * root, (-1, 1), method="bvls").x
    return (pressure - forces @ used / mass)[0]


@pytest.mark.parametrize("v", [0.7, 1.2, 2.0])
def test_slip_starts_where_it_does_in_a_lumped_beam(v):
    onset = formulae.ma(**BEAM, shear_strength=v, slip=1, deflection=9).shear.pressure_asymptote
    assert abs(support_acceleration(0.98 * onset, v)) < 1e-5
    assert support_acceleration(1.02 * onset, v) > 1e-2


def test_the_envelope_is_the_lesser_mode():
    beam = formulae.ma(**BEAM | {"loaded_width": 2}, shear_strength=1.2, slip=0.01, deflection=0.1)
    durations = np.geomspace(1e-3, 1e2, 30)
    shear, bending = beam.shear.capacity(durations), beam.bending.capacity(durations)
    assert shear[0] < bending[0] and bending[-1] < shear[-1]
    assert beam.capacity(durations) == pytest.approx(np.minimum(shear, bending))
    assert beam.bending.impulse_asymptote == pytest.approx(np.sqrt(3 * 0.5 * 0.1) / 2)  # u = I^2 L^2 / (3 m M)
    sliding = formulae.ma(**BEAM, shear_strength=0.5, slip=1, deflection=0.1)
    assert sliding.bending is None
    assert sliding.pressure(1.0) == pytest.approx(0.5 / (1 - 2 * 0.5 * 0.1))


GOOD = [5, 4, 3, 2, 1.5], [1.1, 1.2, 1.5, 2, 3]


@pytest.mark.parametrize(
    ("call", "key"),
    [
        *[(lambda bad=bad: formulae.fit([bad, 4, 3, 2, 1], GOOD[1]), "pressure") for bad in (np.nan, 0, np.inf)],
        (lambda: formulae.fit([2, 1], [1, 2]), "pressure"),
        (lambda: formulae.fit([GOOD[0]], [GOOD[1]]), "pressure"),
        (lambda: formulae.fit(*GOOD, "spline"), "form"),
        (lambda: formulae.fit(*GOOD, impulse_asymptote=-1), "impulse_asymptote"),
        (lambda: formulae.elastic(1, 1, "exponential"), "pulse"),
        (lambda: formulae.baker("1 MPa", 1), "pressure_asymptote"),
        (lambda: formulae.youngdahl([0, 1, 8, 9], [2, 0, 0, 2], 1), "pressure"),
        (lambda: formulae.youngdahl([1, 0], [2, 0], 1), "time"),
        (lambda: formulae.vaziri(**BEAM, depth=1, deflection=0.6), "deflection"),
    ],
)
def test_bad_input_is_refused(call, key):
    with pytest.raises(InputError) as error:
        call()
    assert error.value.key == key
