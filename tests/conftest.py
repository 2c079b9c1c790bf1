import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pictures import landscape
from PIL import Image

pytest.register_assert_rewrite("backend_contract")

# A shell's background jobs ignore Ctrl-C, and so would every process that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):  # nohup does the same to this one
    signal.signal(signal.SIGHUP, signal.SIG_DFL)

# With a file named, even a missing one, no test or command can reach for the model's real address.
os.environ["PSOLISA_SUBJECT_MODEL"] = os.environ.get("PSOLISA_SUBJECT_MODEL") or str(
    Path(sys.prefix, "u2netp.onnx")  # where `make test` puts it
)
os.environ["ORT_DISABLE_TELEMETRY"] = "1"


@pytest.fixture
def photo(tmp_path):
    Image.fromarray(landscape()).save(tmp_path / "photo.png")
    return tmp_path / "photo.png"


@pytest.fixture
def psolisa_command(tmp_path):
    """Run the command in the test's folder, and check its exit code and that it did not crash."""

    def run(*arguments, code=0, **options):
        command = [sys.executable, "-m", "psolisa", *map(str, arguments)]
        options.setdefault("env", os.environ | {"PYTHONIOENCODING": "utf-8"})
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=600, **options)
        done.stderr = done.stderr.decode()
        assert "Traceback" not in done.stderr
        assert done.returncode == code, done.stderr
        return done

    return run
