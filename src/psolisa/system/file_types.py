"""Telling what a file is meant to be, so that a message can name the command that takes it."""

from pathlib import Path

from psolisa.system.files import StrPath

VIDEOS = {".3gp", ".avi", ".flv", ".m2ts", ".m4v", ".mkv", ".mov", ".mp4", ".mpeg", ".mpg"}
VIDEOS |= {".3g2", ".asf", ".dv", ".mjpeg", ".mjpg", ".mts", ".mxf", ".ogv", ".vob", ".webm"}
VIDEOS |= {".wmv", ".y4m"}


def is_video(path: StrPath) -> bool:
    return Path(path).suffix.lower() in VIDEOS
