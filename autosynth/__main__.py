import os
import sys

if __name__ == "__main__":
    # With -m, Python looks first in the current folder, where a user's signal.py would pass for
    # the standard one. Only os and sys are sure to be loaded already.
    _installed_in = os.path.dirname(os.path.dirname(__file__))  # noqa: PTH120
    if sys.path[0] == os.getcwd() != _installed_in:  # noqa: PTH109
        del sys.path[0]
    from autosynth.cli import main

    sys.exit(main())
