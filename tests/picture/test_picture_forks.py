"""A process that forks while another of its threads is reading a picture."""

import subprocess
import sys

import pytest
from picture_fixtures import quadrants, saved
from systems import windows_lacks

# In a process of its own, since pytest replaces both stderr and the warnings' filters.
PROGRAM = """
import io, os, signal, sys, threading, time, warnings
from concurrent.futures import ThreadPoolExecutor
from PIL import Image, ImageFile
from psolisa.picture import load_picture

class Slow(io.BytesIO):
    def read(self, *size):
        if threading.current_thread() is reader and not reading.is_set():
            reading.set()
            time.sleep(0.5)
        return super().read(*size)

def settings():
    limits = Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES
    return limits, list(warnings.filters), os.fstat(2).st_ino

def read_in_two_threads():
    load_picture(data, 8)
    with ThreadPoolExecutor(1) as other:
        other.submit(load_picture, data, 8).result()

data, reading = sys.stdin.buffer.read(), threading.Event()
Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES = 1234567, True
reader = threading.Thread(target=lambda: load_picture(image, 8))
image, own = Image.open(Slow(data)), settings()
reader.start()
assert reading.wait(20)
child = os.fork()
signal.alarm(20)
if child:
    os.wait()
    signal.alarm(20)
    reader.join()
print("own settings" if settings() == own else "other settings", flush=True)
read_in_two_threads()
print("parent read" if child else "child read", flush=True)
"""


@windows_lacks("fork")
@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_both_processes_read_pictures_and_have_the_users_settings(kind):
    command, data = [sys.executable, "-c", PROGRAM], saved(quadrants(), kind)
    done = subprocess.run(command, input=data, capture_output=True, check=True)
    said = done.stdout.decode().splitlines()
    assert said == ["own settings", "child read", "own settings", "parent read"]


WHILE_FINDING_FACES = """
import os, signal, threading
import numpy as np, psolisa
from psolisa.picture import faces

def find_faces(pixels):
    if threading.current_thread() is not threading.main_thread():
        looking.set()
        threading.Event().wait()
    return []

def draw():
    psolisa.approximate(np.zeros((16, 16, 3), np.uint8), 1, size=16)

faces.find_faces, looking = find_faces, threading.Event()
threading.Thread(target=draw, daemon=True).start()
assert looking.wait(60)
if os.fork():
    os._exit(os.wait()[1] != 0)
signal.alarm(20)
draw()
"""


@windows_lacks("fork")
def test_a_child_draws_though_its_parent_was_finding_faces():
    assert subprocess.run([sys.executable, "-c", WHILE_FINDING_FACES]).returncode == 0
