import os
import shutil
import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("cuda_support")


@pytest.fixture(autouse=True, scope="session")
def no_nvcc():
    """Every test runs as on a machine without the toolkit."""
    folders = os.environ["PATH"].split(os.pathsep)
    with pytest.MonkeyPatch.context() as patch, tempfile.TemporaryDirectory() as others:
        for index, folder in enumerate(folders):
            if Path(folder, "nvcc").exists():
                folders[index] = tempfile.mkdtemp(dir=others)
                for program in Path(folder).iterdir():
                    if program.name != "nvcc":
                        Path(folders[index], program.name).symlink_to(program)
        patch.setenv("PATH", os.pathsep.join(folders))
        assert shutil.which("nvcc") is None
        yield


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    """A cache that a test may change. It starts with the kernels compiled so far."""
    from psolisa.backends.cuda.cache import cache_folder

    folder = tmp_path / "cache" / "psolisa"
    folder.mkdir(parents=True)
    for entry in cache_folder().glob("*.bin"):
        shutil.copy(entry, folder)
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder.parent))
    return folder


@pytest.fixture
def measured(own_cache):
    """Store a crossover, as if the benchmark had run on the stand-in."""
    from psolisa.backends.cuda.break_even import Crossover
    from psolisa.backends.cuda.compiler import fingerprint
    from psolisa.native import core_count

    def store(work, **changes):
        gpu = "stand-in driver, not a GPU (sm_75)"
        Crossover(work, 10_000, gpu, core_count(), fingerprint())._replace(**changes).save()

    return store
