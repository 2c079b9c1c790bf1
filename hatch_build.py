"""Compiles kernels/cpu into the package while a wheel is built.

The compiler is zig, which comes from PyPI and can build for any platform on any other. The
libraries have a plain C interface, so they need no Python headers and suit every Python.

    PSOLISA_TARGET     One of TARGETS, to build for another platform.
    PSOLISA_COMPILER   A g++ or clang++ command, with any flags, to use in place of zig.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# A wheel's platform tag, and zig's name for it, with the oldest system that it runs on.
TARGETS = {
    "win_amd64": "x86_64-windows-gnu",
    "macosx_11_0_arm64": "aarch64-macos.11.0",
    "macosx_11_0_x86_64": "x86_64-macos.11.0",
    "manylinux_2_17_x86_64": "x86_64-linux-gnu.2.17",
    "manylinux_2_17_aarch64": "aarch64-linux-gnu.2.17",
}
FLAGS = [
    *("-std=c++17", "-O3", "-g0", "-DNDEBUG", "-Wall", "-Wextra", "-fPIC", "-fvisibility=hidden"),
    "-fomit-frame-pointer",
    "-Wno-bitwise-instead-of-logical",  # & between booleans avoids a branch
    "-Wno-pass-failed",  # a loop over two dimensions is too short to vectorise
    # Without fused multiply-add, every build rounds alike and draws the same picture.
    *("-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"),
]


class KernelsHook(BuildHookInterface[Any]):
    def dependencies(self) -> list[str]:
        return [] if os.environ.get("PSOLISA_COMPILER") else [zig()]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        tag = os.environ.get("PSOLISA_TARGET") or _own_tag()
        self._scratch = Path(tempfile.mkdtemp(prefix="psolisa-"))
        libraries = build(Path(self.root), tag, self._scratch)
        build_data |= {"pure_python": False, "tag": f"py3-none-{tag}"}
        for library in libraries:
            place = f"psolisa/native/{library.name}"
            if version == "editable":
                Path(self.root, "src", place).unlink(missing_ok=True)  # a program may have it open
                shutil.copy(library, Path(self.root, "src", place))
            else:
                build_data["force_include"][str(library)] = place

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)


def zig() -> str:
    """0.17 needs macOS 15, whatever the tags of its wheels say. 0.16 needs macOS 13."""
    macos = platform.mac_ver()[0].partition(".")[0]  # empty on other systems
    if macos and int(macos) < 15:
        return "ziglang>=0.16,<0.17"
    return "ziglang>=0.16,!=0.17.0.*,<0.18"


def build(root: Path, tag: str, folder: Path) -> list[Path]:
    """Each instruction set gets a library of its own, so that no linker can mix their code."""
    suffix = ".dll" if tag.startswith("win") else ".dylib" if tag.startswith("mac") else ".so"
    variants: dict[str, list[str]] = {"libpsolisa": []}
    if tag.endswith(("x86_64", "amd64")):
        variants["libpsolisa-avx2"] = ["-mavx2"]
    sources = sorted(path.relative_to(root) for path in root.glob("kernels/cpu/*.cpp"))

    def run(*words: str | Path) -> None:
        command = [*_compiler(tag, words), "-Ikernels"]
        done = subprocess.run(command, cwd=root, capture_output=True, text=True, errors="replace")
        if done.returncode or "-c" in words:  # a link repeats the warnings of zig's own libraries
            sys.stderr.write(done.stderr)
        if done.returncode:
            raise SystemExit(f"error: the kernels did not compile: {shlex.join(map(str, command))}")

    def link(name: str, *objects: Path) -> Path:
        library = folder / f"{name}{suffix}"
        named = [f"-Wl,-install_name,@rpath/{library.name}"] if suffix == ".dylib" else []
        run("-shared", "-pthread", *named, *objects, "-o", library)
        return library

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        # On its first link zig compiles a C++ library, so let that begin at once.
        (empty := folder / "empty.cpp").touch()
        work: list[Future[Any]] = [pool.submit(link, "empty", empty)]
        for source in reversed(sources):  # search.cpp, the slowest, first
            for name, flags in variants.items():
                target = folder / f"{name}.{source.stem}.o"
                work.append(pool.submit(run, *flags, "-c", source, "-o", target))
        for each in work:
            each.result()
    return [link(name, *sorted(folder.glob(f"{name}.*.o"))) for name in variants]


def _compiler(tag: str, words: tuple[str | Path, ...]) -> list[str | Path]:
    if own := shlex.split(os.environ.get("PSOLISA_COMPILER", "")):
        return [own[0], *FLAGS, *own[1:], *words]
    target = ["-target", TARGETS[tag]] if tag in TARGETS else []
    return [sys.executable, "-m", "ziglang", "c++", *target, "-mcpu=baseline", "-s", *FLAGS, *words]


def _own_tag() -> str:
    """On a platform that TARGETS lacks, zig builds for the machine that it runs on."""
    if sys.platform == "darwin":  # a universal Python's own tag names both processors
        return f"macosx_11_0_{platform.machine()}"
    tag = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    portable = tag.replace("linux", "manylinux_2_17")
    with_zig = platform.libc_ver()[0] == "glibc" and not os.environ.get("PSOLISA_COMPILER")
    return portable if with_zig and portable in TARGETS else tag
