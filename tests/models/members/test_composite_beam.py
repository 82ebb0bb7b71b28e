import numpy as np
import pytest

from isodamage.models import CompositeBeam, Rectangular, Triangular

BEAM = CompositeBeam(slab_thickness=0.12, steel_depth=0.324, web_thickness=0.008, flange_thickness=0.012)


def test_capacity_is_the_impulse_that_gives_the_limit():
    """Eqs. 12 and 13 give 33.4981 and 90.0834 mm at 4200 and 8400 N s."""
    beam = BEAM.replace(damage={"a": {"displacement": 0.0334981}, "b": {"displacement": 0.0900834}})
    for load in (Triangular(), Rectangular()):
        curve = beam.curve(load=load).isel(sample=0)
        np.testing.assert_allclose(curve["impulse"].T * 0.084, [[4200, 8400]] * 32, rtol=1e-5)
        np.testing.assert_allclose(curve["impulse_asymptote"] * 0.084, [4200, 8400], rtol=1e-5)
        assert curve["pressure_asymptote"].isnull().all()


def test_every_result_says_what_it_is():
    response = BEAM.response(Triangular(peak_pressure=1e9, duration=1e-4))
    assert response["peak_displacement"] == pytest.approx(0.0334981, rel=1e-5)
    assert "time" not in response.dims
    for result in (response, BEAM.curve(), BEAM.capacity()):
        assert "empirical fit for one beam" in result.attrs["warnings"]
        assert "Punching shear is unchecked" in result.attrs["warnings"]


def test_leaving_the_fitted_range_is_flagged():
    assert BEAM.capacity()["valid"].all()
    assert not BEAM.capacity([1e-4, 1e-2])["valid"].any()
    assert not BEAM.replace(web_thickness=0.02).capacity()["valid"].any()
    assert "4200 to 8400" in BEAM.response(Triangular(peak_pressure=5e9, duration=1e-4)).attrs["warnings"]
