"""The `autosynth` command: options in, one library call, a table out.

Each command imports the library only when it runs, so that `--help` loads nothing heavy.
"""

from autosynth.cli._main import main

__all__ = ["main"]
