"""Running things on the stand-in driver, which serves on any machine."""

import json
import os
import subprocess
import sys
from textwrap import dedent

SMALL = "approximate", "photo.png", "-n", 10, "--size", 24, "--effort", "fast", "--json"

# What a script finds ready.
PRELUDE = """
import ctypes, json, sys, psolisa

driver = ctypes.CDLL("libcuda.so.1")
driver.stand_in_count.restype = ctypes.c_long

def count(what):
    return driver.stand_in_count(what.encode())

def small(**options):
    return psolisa.approximate(sys.argv[1], 10, size=24, effort="fast", **options)

def answer(*values):
    print(json.dumps(values))
"""


def stand_in(**variables):
    """The environment for it. driver.cpp lists the variables."""
    folder = os.environ["STAND_IN"]
    driver = {"LD_LIBRARY_PATH": folder, "STAND_IN_KERNELS": f"{folder}/kernels.so"}
    chosen = driver | {f"STAND_IN_{name.upper()}": value for name, value in variables.items()}
    return {key: str(value) for key, value in (os.environ | chosen).items() if value is not None}


def run_script(script, *arguments, **variables):
    """Return what it answers. It must end well, and with nothing on standard error."""
    command = [sys.executable, "-c", PRELUDE + dedent(script), *map(str, arguments)]
    run = subprocess.run(command, env=stand_in(**variables), capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    return json.loads(run.stdout)
