"""Constants and array types used throughout."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

HOURS_PER_YEAR = 8766.0
STANDARD_AIR_DENSITY_KG_M3 = 1.225
BETZ_LIMIT = 16 / 27
