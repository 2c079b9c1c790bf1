"""mishap.py FAULT EVENT NUMBER WORDS...: run psolisa, with a fault at that event of this kind.

The events are the command's changes to files, or its calls to the kernels. The fault is a signal's
name, or a number of bytes past which no file may grow. With "count", the totals go to counts.json.
"""

import collections
import json
import os
import resource
import signal
import sys
from pathlib import Path

from psolisa.cli import main

FILE_EVENTS = {"os.rename", "os.remove", "os.chmod", "os.mkdir", "subprocess.Popen"}

fault, wanted, number = sys.argv[1], sys.argv[2], int(sys.argv[3])
counts = collections.Counter()


def watch(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    kind = "file" if writes or event in FILE_EVENTS else "kernel" * (event == "ctypes.addressof")
    counts[kind] += 1
    if kind == wanted and counts[kind] == number:
        if fault.isdigit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (int(fault), int(fault)))
        else:
            os.kill(os.getpid(), getattr(signal, fault))


sys.dont_write_bytecode = True
sys.addaudithook(watch)
del sys.argv[1:4]
try:
    main()
finally:
    if fault == "count":
        Path("counts.json").write_text(json.dumps(counts))
