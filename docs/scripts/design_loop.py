"""The least resistance that keeps heavy damage below 1 %, for each of several threats, from one surrogate."""

import numpy as np

from isodamage.studies import Study

STUDY = """
[member]
model = "oscillator"
mass = { distribution = "normal", mean = "350 kg", cov = 0.04 }
stiffness = "12 kN/mm"
yield_resistance = { distribution = "lognormal", mean = "120 kN", cov = 0.1, design = ["60 kN", "250 kN"] }
area = "2 m^2"
model_error = { distribution = "lognormal", mean = 1.0, cov = 0.1 }

[damage]
heavy = { displacement = "60 mm" }
"""

results = Study.parse(STUDY).run("wall")
resistances = np.linspace(60e3, 250e3, 39)
for pressure, impulse in [(400e3, 800), (150e3, 1200), (100e3, 2500), (500e3, 4000)]:
    found = results.lookup(pressure=pressure, impulse=impulse, yield_resistance=resistances)
    enough = resistances[found["probability"].sel(level="heavy") <= 0.01]
    answer = f"{enough[0] / 1e3:.0f} kN" if enough.size else "more than the design range"
    print(f"{pressure / 1e3:.0f} kPa, {impulse} Pa s: {answer}")
