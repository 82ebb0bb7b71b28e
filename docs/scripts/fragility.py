"""Fragility of a steel beam: curves against impulse, their lognormal fits, and the damage states."""

from isodamage.studies import Study, figures

STUDY = """
[member]
model = "steel_beam"
span = "5 m"
loaded_width = "1.4 m"
mass_per_length = "70 kg/m"
second_moment = "8500 cm^4"
plastic_modulus = "610 cm^3"
steel_yield_strength = { distribution = "lognormal", mean = "300 MPa", cov = 0.07 }
model_error = { distribution = "lognormal", mean = 1.0, cov = 0.15 }

[bands]
durations = ["2 ms", "10 ms", "50 ms"]
"""

fragility = Study.parse(STUDY).run("beam").fragility
print(fragility[["median_impulse", "dispersion", "misfit"]].to_dataframe())

at_10_ms = fragility.sel(duration=0.01, method="nearest").swap_dims(point="impulse")
print("At 1500 Pa s:", at_10_ms["state_probability"].interp(impulse=1500).to_series().round(3).to_dict())

figures.plot_fragility(fragility, at=0.01, against="impulse").figure.savefig("fragility.png")
