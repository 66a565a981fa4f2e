"""What the pages share: frame, inputs, session state and background jobs."""

import os

# The matrices here are small, and BLAS threads that wait for a busy core make them several times slower.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
