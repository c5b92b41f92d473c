import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of third-party channels and formats, which the project may not hold."""
    folder = os.environ.get("AUTOSYNTH_DATA")
    if not folder:
        pytest.skip("AUTOSYNTH_DATA does not name the folder of third-party sample files")
    return Path(folder).resolve()


def _program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not on PATH")
    return found


@pytest.fixture(scope="session")
def ngspice():
    return _program("ngspice")


@pytest.fixture(scope="session")
def chromium():
    return _program("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def kicad():
    """The command of KiCad 9 or later."""
    found = _program("kicad-cli")
    version = subprocess.run([found, "version"], capture_output=True, text=True, check=True).stdout
    if int(version.split(".")[0]) < 9:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("KiCad is older than version 9")
    return found


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Keep what the tests read of makers' folders out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield
