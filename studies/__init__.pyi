from . import figures as figures
from .calibration.model_error import calibrate as calibrate
from .campaigns.table_surrogate import TableSurrogate as TableSurrogate
from .results.results import Results as Results
from .study import Study as Study
