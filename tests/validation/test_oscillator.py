"""The oscillator against closed forms and a plain fine-step integrator."""

import numba
import numpy as np
import pytest

from isodamage.models import Exponential, Friedlander, HalfSine, Oscillator, Rectangular, Triangular


@pytest.mark.parametrize("ductility", [1, 1.5, 3, 10, 100])
@pytest.mark.parametrize("load", [Triangular(), Rectangular(), Exponential(), Friedlander(decay=2)])
def test_elastic_plastic_asymptotes(ductility, load):
    curve = Oscillator(mass=1, stiffness=1, yield_resistance=1, damage={"d": {"ductility": ductility}}).curve(load=load)
    assert curve["pressure_asymptote"].item() == pytest.approx(1 - 0.5 / ductility, rel=2e-4)
    assert curve["impulse_asymptote"].item() == pytest.approx(np.sqrt(2 * ductility - 1), rel=2e-4)


def test_a_gradual_pulse_ends_as_a_static_load():
    member = Oscillator(mass=1, stiffness=1, yield_resistance=1, hardening=0.1, damage={"d": {"ductility": 3}})
    assert member.curve(load=HalfSine())["pressure_asymptote"].item() == pytest.approx(1.2, rel=1e-6)


def test_softening_loses_stability_before_its_limit():
    """Chernin et al. (2019), Eq. 49 would give 0.116: eta = 0.2, psi^2 = 0.2."""
    member = Oscillator(mass=1, stiffness=1, yield_resistance=0.2, hardening=-0.2, damage={"d": {"displacement": 1}})
    assert member.curve()["pressure_asymptote"].item() == pytest.approx(0.142020, rel=2e-4)
    assert member.peak_displacement(Rectangular(peak_pressure=0.15, duration=100))[0] == np.inf


@numba.njit
def fine_steps(force, dt, hardening, damping):
    """Central differences for unit mass, stiffness and yield force. `force` holds the mean over each step."""
    u = v = resistance = high = low = 0.0
    for f in force:
        v = (v * (1 - damping * dt) + dt * (f - resistance)) / (1 + damping * dt)
        u += dt * v
        resistance = min(max(resistance + dt * v, hardening * (u + 1) - 1), hardening * (u - 1) + 1)
        high, low = max(high, u), min(low, u)
    return high, low


def random_pulse(rng):
    duration, decay, rise, depth = 10 ** rng.uniform(-1, 2.3), rng.uniform(0, 6), rng.uniform(0, 1), rng.uniform(0, 0.4)
    size = {"peak_pressure": 1.0, "duration": duration}
    return duration, [
        (Triangular(**size), lambda s: np.maximum(1 - s, 0)),
        (Triangular(rise_time=rise * duration, **size), lambda s: np.interp(s, [0, rise, 1], [0, 1, 0])),
        (Rectangular(**size), lambda s: 1.0 * (s < 1)),
        (HalfSine(**size), lambda s: np.sin(np.pi * np.minimum(s, 1))),
        (Exponential(decay=decay + 4, **size), lambda s: np.exp(-(decay + 4) * s)),
        (
            Friedlander(decay=decay, negative_pressure=depth, negative_duration=2 * duration, **size),
            lambda s: np.where(
                s < 1, (1 - s) * np.exp(-decay * s), -depth * 6.75 * (s - 1) / 2 * np.maximum(1.5 - s / 2, 0) ** 2
            ),
        ),
    ][rng.integers(6)]


def test_random_capacities_are_the_smallest_loads_that_reach_the_limit():
    rng = np.random.default_rng(1)
    for _ in range(150):
        hardening, damping = rng.choice([0, 0.02, 0.3]), rng.choice([0, 0.03, 0.3])
        ductility, (duration, (load, shape)) = 10 ** rng.uniform(-0.2, 1.4), random_pulse(rng)
        member = Oscillator(
            mass=1,
            stiffness=1,
            yield_resistance=1,
            hardening=hardening,
            damping=damping,
            damage={"d": {"ductility": ductility}},
        )
        capacity = member.capacity([duration], load).item()
        dt = duration / max(1000, round(duration / 0.004))
        force = shape((np.arange(int((3 * duration + 25) / dt)) + 0.5) * dt / duration)
        factors = [*np.linspace(0.4, 0.98, 10), 0.999, 1.001]
        reach = [np.abs(fine_steps(factor * capacity * force, dt, hardening, damping)).max() for factor in factors]
        assert max(reach[:-1]) < ductility < reach[-1], (member, load, ductility)
        peak = fine_steps(0.8 * capacity * force, dt, hardening, damping)[0]
        suction = (
            {"negative_pressure": 0.8 * capacity * load.negative_pressure} if isinstance(load, Friedlander) else {}
        )
        scaled = load.replace(peak_pressure=0.8 * capacity, **suction)
        assert member.peak_displacement(scaled)[0] == pytest.approx(peak, rel=1e-3), (member, scaled)
