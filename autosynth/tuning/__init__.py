"""From a circuit to a better circuit: the one that will be built."""

from autosynth.tuning._tune import realize

__all__ = ["realize"]
