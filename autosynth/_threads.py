"""The environment that keeps linear algebra on one thread. It must be set before NumPy loads."""

# The matrices are small, so more threads only spin, and they would make results vary by machine.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
