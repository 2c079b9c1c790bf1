"""What the wheels in dist/ hold. The macOS ones cannot be run here, so this is all they get."""

import hashlib
import platform
import re
import runpy
import struct
import subprocess
import sys
import tarfile
import zipfile
from functools import cache
from pathlib import Path, PurePosixPath

import lief
import numpy as np
import pytest
from packaging.metadata import Metadata

import psolisa

ROOT = Path(__file__).parents[2]
DIST = ROOT / "dist"
MAC = ["macosx_11_0_arm64", "macosx_11_0_x86_64"]
LINUX = ["manylinux_2_17_aarch64", "manylinux_2_17_x86_64"]
EVERY = [*MAC, *LINUX, "win_amd64"]


def is_arm(tag):
    return tag.endswith(("arm64", "aarch64"))


@cache
def contents(tag):
    with zipfile.ZipFile(DIST / f"psolisa-{psolisa.__version__}-py3-none-{tag}.whl") as wheel:
        return {name: wheel.read(name) for name in wheel.namelist()}


def libraries(tag):
    paths = (name for name in contents(tag) if "/libpsolisa" in name)
    return {PurePosixPath(name).stem: contents(tag)[name] for name in paths}


def parsed(tag):
    found = [lief.parse(data) for data in libraries(tag).values()]
    assert found
    return found


@pytest.mark.parametrize("tag", EVERY)
def test_it_has_all_that_runs_and_suits_every_python(tag):
    files = contents(tag)
    for name in ("picture/yunet.bin", "studio/page/index.html", "studio/kingfisher.jpg"):
        assert f"psolisa/{name}" in files
    assert {"psolisa/kernels/cuda/paint.cu", "psolisa/py.typed"} <= set(files)
    about = f"psolisa-{psolisa.__version__}.dist-info"
    assert f"Tag: py3-none-{tag}" in files[f"{about}/WHEEL"].decode()
    assert b"Requires-Python: >=3.11\n" in files[f"{about}/METADATA"]
    for library in parsed(tag):
        assert library.abstract.header.architecture.name == ("ARM64" if is_arm(tag) else "X86_64")
        assert not [each for each in library.imported_functions if re.match("_*Py", each.name)]


@pytest.mark.parametrize("tag", EVERY)
def test_it_has_every_module_and_no_other_systems_kernels(tag):
    modules = {path.relative_to(ROOT / "src").as_posix() for path in ROOT.glob("src/**/*.py")}
    assert {name for name in contents(tag) if name.endswith(".py")} == modules
    assert len({PurePosixPath(name).suffix for name in contents(tag) if "/libpsolisa" in name}) == 1


def test_the_sdist_has_all_that_a_build_reads_and_nothing_compiled(tmp_path):
    options = ["--target", "sdist", "--directory", tmp_path]
    subprocess.run([sys.executable, "-m", "hatchling", "build", *options], cwd=ROOT, check=True)
    with tarfile.open(*tmp_path.glob("*.tar.gz")) as sdist:
        names = {name.partition("/")[2] for name in sdist.getnames()}
    wanted = "hatch_build.py", "examples/kingfisher.jpg", "kernels/**/*.*", "src/**/*.py"
    found = {path.relative_to(ROOT).as_posix() for each in wanted for path in ROOT.glob(each)}
    assert found | {"src/psolisa/picture/yunet.bin", "src/psolisa/studio/page/index.html"} <= names
    assert [name for name in names if re.search(r"libpsolisa|\.pyc$|^\.venv", name)] == []


@pytest.mark.parametrize("tag", EVERY)
def test_it_has_its_tuned_kernels(tag):
    found = libraries(tag)
    if is_arm(tag):
        (code,) = found.values()
        words = np.frombuffer(code, "<u4", len(code) // 4)
        assert np.count_nonzero(words & 0xFFE0FC00 == 0x6E20DC00) > 1000  # fmul, on four lanes
    else:
        vzeroupper = b"\xc5\xf8\x77"  # ends a stretch of AVX code
        assert found["libpsolisa-avx2"].count(vzeroupper) > 100
        assert found["libpsolisa"].count(vzeroupper) < 5  # by chance, among other bytes


@pytest.mark.parametrize("tag", MAC)
def test_macos_11_has_all_that_it_needs(tag):
    for library in parsed(tag):
        assert library.build_version.platform.name == "MACOS"
        assert library.build_version.minos == [11, 0, 0]
        linked = [each.name for each in library.libraries if each.command.name != "ID_DYLIB"]
        assert linked == ["/usr/lib/libSystem.B.dylib"]


@pytest.mark.parametrize("tag", MAC)
def test_macos_13_gets_a_compiler_that_runs_there(tag, monkeypatch, tmp_path):
    monkeypatch.setattr(platform, "mac_ver", lambda: ("13.7.1", ("", "", ""), ""))
    zig = runpy.run_path(ROOT / "hatch_build.py")["zig"]()
    options = ["--no-deps", "--platform", tag.replace("11_0", "13_0"), "--dest", tmp_path]
    subprocess.run([sys.executable, "-m", "pip", "--quiet", "download", *options, zig], check=True)
    with zipfile.ZipFile(*tmp_path.glob("*.whl")) as wheel:
        assert lief.parse(wheel.read("ziglang/zig")).build_version.minos <= [13, 0, 0]


@pytest.mark.parametrize(
    ("system", "machine", "release", "newest"),
    [
        ("darwin", "arm64", "22.6.0", "15.1.0"),
        ("darwin", "arm64", "23.0.0", "19.1.0"),
        ("darwin", "x86_64", "22.6.0", "19.1.0"),
        ("linux", "aarch64", "6.8.0-1022.24-raspi", "19.1.0"),
    ],
)
def test_each_system_gets_an_av_that_has_a_wheel_and_works(system, machine, release, newest):
    about = contents(MAC[0])[f"psolisa-{psolisa.__version__}.dist-info/METADATA"]
    there = {"sys_platform": system, "platform_machine": machine, "platform_release": release}
    crashing = ["17.1.0", "18.0.0", "18.1.0"]
    allowed = ["15.1.0", "16.0.0", *crashing, "19.1.0"]
    for each in Metadata.from_email(about, validate=False).requires_dist:
        if each.name == "av" and each.marker.evaluate(there | {"extra": "studio"}):
            allowed = list(each.specifier.filter(allowed))
    assert allowed[-1] == newest
    assert set(allowed).isdisjoint(crashing)


def test_apple_silicon_gets_the_signature_that_it_requires():
    """An ad hoc one: a hash of each page. Intel Macs require none."""
    (data,), (library,) = libraries(MAC[0]).values(), parsed(MAC[0])
    start = library.code_signature.data_offset
    magic, _, _, slot, offset = struct.unpack_from(">5I", data, start)
    directory = data[start + offset :]
    _, _, _, flags, first, _, _, pages, end, size, kind, _, shift = struct.unpack_from(
        ">9I4B", directory
    )
    assert (magic, slot, end, size, kind) == (0xFADE0CC0, 0, start, 32, 2)  # 2 is SHA-256
    assert flags & 2  # ad hoc
    pieces = (data[:end][at : at + (1 << shift)] for at in range(0, end, 1 << shift))
    hashes = b"".join(hashlib.sha256(piece).digest() for piece in pieces)
    assert directory[first : first + size * pages] == hashes


@pytest.mark.parametrize("tag", LINUX)
def test_glibc_2_17_has_all_that_it_needs(tag):
    for library in parsed(tag):
        assert all(re.match(r"lib(c|m|dl|pthread)\.|ld-linux", name) for name in library.libraries)
        needs = library.symbols_version_requirement
        names = [each.name for need in needs for each in need.get_auxiliary_symbols()]
        assert max([int(n) for n in name.removeprefix("GLIBC_").split(".")] for name in names) <= [
            2,
            17,
        ]


def test_windows_10_has_all_that_it_needs():
    for library in parsed("win_amd64"):
        assert all(name.startswith(("api-ms-win-crt-", "KERNEL32")) for name in library.libraries)
