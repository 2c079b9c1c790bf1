"""Compiling the kernels, once for each kind of device."""

import contextlib
import hashlib
import os
import shutil
import subprocess
from pathlib import Path

from psolisa.errors import PsolisaError
from psolisa.files import write_bytes

# Without fused multiply-add, a GPU rounds as the CPU path does.
OPTIONS = ("-std=c++17", "--fmad=false")
_DIGEST_BYTES = 32


def source_folder() -> Path:
    """kernels/ is inside an installed package, and beside it in a checkout."""
    package = Path(__file__).parents[2]
    return package / "kernels" if (package / "kernels").is_dir() else package.parent / "kernels"


def cubin(name: str, architecture: str) -> bytes:
    """The machine code of kernels/cuda/NAME.cu, from the cache if it is there and whole."""
    key = hashlib.sha256(repr(OPTIONS).encode())
    for path in sorted(source_folder().rglob("*")):
        if path.suffix in (".h", ".cu") and path.parent.name != "cpu":
            key.update(path.read_bytes())
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "psolisa")
    entry = cache / f"{name}-{architecture}-{key.hexdigest()[:16]}.bin"
    with contextlib.suppress(OSError):
        stored = entry.read_bytes()
        if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
            return stored[_DIGEST_BYTES:]
    code, _ = run_nvcc(name, architecture)
    with contextlib.suppress(PsolisaError):  # the cache is optional
        write_bytes(entry, hashlib.sha256(code).digest() + code)
    return code


def run_nvcc(name: str, architecture: str, *options: str) -> tuple[bytes, str]:
    """Return the machine code, and what the compiler said."""
    import tempfile

    nvcc = shutil.which("nvcc")
    if nvcc is None:
        raise PsolisaError(
            "nvcc was not found. Install the CUDA toolkit, and put its bin folder on the PATH."
        )
    sources = source_folder()
    try:
        with tempfile.TemporaryDirectory() as folder:
            output = Path(folder, "kernels.cubin")
            command = [nvcc, "--cubin", f"-arch={architecture}", *OPTIONS, *options, f"-I{sources}"]
            command += [str(sources / "cuda" / f"{name}.cu"), "-o", str(output)]
            run = subprocess.run(command, capture_output=True, text=True, errors="replace")
            if run.returncode == 0:
                return output.read_bytes(), run.stdout + run.stderr
    except OSError as error:
        raise PsolisaError(f"nvcc could not be run: {error}") from error
    complaint = (run.stderr + run.stdout).strip().partition("\n")[0]
    raise PsolisaError(
        f"nvcc could not compile the kernels for {architecture}: {complaint}\n"
        "Install a CUDA toolkit that supports this GPU and this system's C++ compiler."
    )
