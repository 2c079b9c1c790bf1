"""Small footage, and ways to look at what became of it."""

import os
import re
import subprocess

import numpy as np
from pictures import landscape
from PIL import Image

import psolisa
from psolisa.export.encoders.ffmpeg import find
from psolisa.footage.sources import open_clip

QUICK = {"triangles": 8, "effort": "fast", "size": 32, "output_size": 48, "focus": "none"}
FLAGS = [f"--{name.replace('_', '-')}={value}" for name, value in QUICK.items()]


def ffmpeg(line, data=b""):
    command = [find(), "-hide_banner", "-y", *line.split()]
    # imageio-ffmpeg 0.6's static build crashes if a .ts file makes it load the system's iconv.
    environment = os.environ | {"GCONV_PATH": os.devnull}
    done = subprocess.run(command, input=data, capture_output=True, env=environment)
    assert done.returncode == 0, done.stderr.decode()
    return done


def counting(count):
    """Flat frames whose grey tells their number."""
    return [np.full((48, 64, 3), 20 + 8 * number, np.uint8) for number in range(count)]


def numbers(frames):
    return [round((np.asarray(frame)[..., :3].mean() - 20) / 8) for frame in frames]


def pan(count, speed=1):
    return [np.roll(landscape(64, 48), speed * frame, axis=1) for frame in range(count)]


def film(name, frames, options="", fps=10):
    height, width = frames[0].shape[:2]
    source = f"-f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {fps} -i -"
    ffmpeg(f"{source} {options} {name}", b"".join(frame.tobytes() for frame in frames))
    return name


def with_sound(name, frames, seconds):
    """Silence, and then a tone from 0.6 s on."""
    return film(name, pan(frames), f"-f lavfi -i aevalsrc=gte(t\\,0.6)*sin(2000*t):d={seconds}")


def animation(name, frames, delays, **options):
    first, *rest = map(Image.fromarray, frames)
    first.save(name, save_all=True, append_images=rest, duration=delays, **options)
    return name


def read(name, start=0, duration=None, fps=None):
    clip = open_clip(name)
    return list(clip.frames(clip.excerpt(start, duration, fps, 60), 1024))


def played(name):
    """A video's frames, as ffmpeg shows them by itself."""
    done = ffmpeg(f"-i {name} -fps_mode passthrough -f rawvideo -pix_fmt rgb24 -")
    width, height = map(int, re.search(rb"rgb24.*?, (\d+)x(\d+)", done.stderr).groups())
    return np.frombuffer(done.stdout, np.uint8).reshape(-1, height, width, 3)


def heard(name):
    """A video's sound, at 8,000 samples a second."""
    return np.frombuffer(ffmpeg(f"-i {name} -ac 1 -ar 8000 -f f32le -").stdout, np.float32)


def redraw(source, output="out.mp4", **options):
    return psolisa.video(source, output, **QUICK | options)
