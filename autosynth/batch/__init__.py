"""Many designs, on local cores or a Dask cluster: a batch of files, or a sweep of options."""

from autosynth.batch._files import FileOutcome, design_many
from autosynth.batch._sweep import sweep

__all__ = ["FileOutcome", "design_many", "sweep"]
