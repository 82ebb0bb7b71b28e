from . import figures as figures
from .analyses.calibration import calibrate as calibrate
from .results import Results as Results
from .study import Study as Study
from .table_surrogate import TableSurrogate as TableSurrogate
