"""What the jobs return, and how it is saved and loaded."""

from autosynth.results._result import Candidate, Result

__all__ = ["Candidate", "Result"]
