"""Our parsers, each with inputs that it loads. Any other input may only raise PsolisaError."""

import contextlib
import copy
import functools
import json
import struct
import tempfile
import zipfile
from fractions import Fraction
from pathlib import Path

import numpy as np
from picture import picture_fixtures as fixtures
from picture import picture_writers as writers
from PIL import Image

from psolisa import PsolisaError, Scene, approximate
from psolisa.export.encoders.ffmpeg import failure
from psolisa.export.snapshots import VIDEO_TIMING
from psolisa.footage import timing_file
from psolisa.footage.decoders.process import first_line
from psolisa.footage.journal import Journal
from psolisa.picture import load_picture
from psolisa.scene.formats import scene_file, to_bytes
from psolisa.scene.formats.geometrize import LENGTHS, POLYLINE, TYPES

SAVED = Path(__file__).parents[1] / "fixtures"
NUMBERS = 0, -1, 0.5, 1e-300, 16_385, 1e9, 1e308, 10**400, float("nan"), float("inf")
ODD_VALUES = *NUMBERS, None, True, "", "1/0", "\0", "\ud800", "circle", "#fff", [], [[]], {}
MODES = "RGB", "L", "CMYK"
SMALL = 8  # pixels, so that a JPEG is decoded at a fraction of its size


def scene(data):
    loaded = Scene(**vars(scene_file.from_bytes(data, "input")))
    assert loaded.to_svg().endswith("</svg>\n")
    assert max(loaded.to_image(16).size) == 16
    assert scene_file.from_bytes(to_bytes(loaded, ".json"), "again").width == loaded.width


def scene_seeds():
    options = {"crop": "1:1", "output_size": "A6", "focus": "40,20,9,9", "palette": 2, "size": 16}
    fresh = approximate(fixtures.quadrants(), 2, effort="fast", **options).scene
    saved = (path.read_bytes() for path in sorted(SAVED.glob("scene-*.json")))
    return [to_bytes(fresh, ".json"), *saved]


def geometrize_seeds():
    data = [0, 0, 40, 30, 11, 25, 7, 19]
    shapes = [
        {"type": code, "data": data[: LENGTHS[kind]], "color": [200, 40, 30, 128]}
        for kind, code in TYPES.items()
    ]
    numbered = [shape | {"type": index} for index, shape in enumerate(shapes)]
    shapes.append(shapes[0] | {"type": POLYLINE, "data": data})
    return [json.dumps({"shapes": shapes}).encode(), json.dumps(numbered).encode()]


def picture(source):
    pixels = load_picture(source, SMALL).pixels
    assert pixels.shape[2] == 4
    assert 0 <= pixels.min() <= pixels.max() <= 1


def png(data):
    """With its checksums mended, or nearly every change would stop at the first of them."""
    mended, rest = data[:8], data[8:]
    while len(rest) >= 12 and (length := struct.unpack_from(">I", rest)[0]) <= len(rest) - 12:
        mended += fixtures.png_chunk(rest[4:8], rest[8 : 8 + length])
        rest = rest[12 + length :]
    picture(mended + rest)


def png_seeds():
    grey, colour = np.arange(12).reshape(3, 4), np.arange(36).reshape(3, 4, 3) * 999
    return [
        fixtures.png(grey, 4, 0, tRNS=b"\0\3"),
        fixtures.png(grey, 16, 0, tRNS=b"\0\3"),
        fixtures.png(colour, 16, 2, tRNS=bytes(6)),
        fixtures.png(colour, 16, 2, cICP=b"\x09\x10\0\1", eXIf=fixtures.exif(6)[6:]),
        fixtures.png(grey % 2, 1, 3, PLTE=bytes(range(6)), tRNS=b"\0"),
        writers.apple_png(fixtures.noise(3, 4, 4)),
    ]


def faulty_png_seeds():
    """For a parser that leaves their checksums wrong."""
    chunks = {"tEXt": b"Comment\0first", "pHYs": struct.pack(">IIB", 2, 1, 0), "gAMA": b""}
    return [fixtures.png(fixtures.COLOURS, 8, 2, **chunks).replace(b"first", b"other")]


def tiff_seeds():
    samples = np.linspace(0, 1, 5 * 6 * 4).reshape(5, 6, 4)
    deep = (samples * 65_535).astype(">u2")
    return [
        fixtures.tiff(samples[..., :3].astype("<f4"), 2),
        fixtures.tiff(samples.astype("<f2"), 2, predictor=3, tiled=True, tags={338: [2]}),
        fixtures.tiff(deep[..., :3], 2, predictor=2, planar=True),
        fixtures.tiff(deep[..., :2], 1, tags={338: [2]}),
        fixtures.tiff(deep[..., :3], 8),
        fixtures.saved(fixtures.COLOURS, "TIFF", compression="tiff_lzw"),
        fixtures.tiff(fixtures.noise(5, 6, 6), 5, tags={338: [0, 1], 282: [2], 283: [1]}),
    ]


def raw_seeds():
    preview = fixtures.saved(fixtures.COLOURS.repeat(4, axis=0), "JPEG")
    return [writers.raw(maker, preview, (2, 8), orientation=6) for maker in writers.RAW_MAKERS]


def psd_seeds():
    pixels, clear = fixtures.noise(3, 4, 5), fixtures.noise(3, 4, 4)
    profile = {1039: fixtures.rgb_profile()}
    return [
        writers.psd(pixels, writers.CMYK, layers=[pixels], transparent=True, compression=1),
        writers.psd(clear * np.uint16(257), writers.LAB, version=2, compression=2),
        writers.psd(np.float32(clear / 255), resources=profile),
        writers.psd(pixels[..., :1], writers.INDEXED, palette=bytes(768)),
        writers.psd(pixels[..., :3], layers=[clear, clear], resources=writers.NO_MERGED_PICTURE),
    ]


def jpeg_seeds():
    image = Image.fromarray(fixtures.quadrants()).resize((192, 128))
    whole = [
        fixtures.saved(image.convert(mode), "JPEG", progressive=progressive, exif=fixtures.exif(6))
        for mode in MODES
        for progressive in (False, True)
    ]
    camera = fixtures.saved(image, "JPEG", exif=writers.camera_exif(), dpi=(204, 98))
    return [*whole, camera, whole[0][:-2], whole[1][:-2]]


def icc(data):
    for mode in MODES:
        image = Image.fromarray(fixtures.COLOURS).convert(mode)
        image.info["icc_profile"] = data
        picture(image)


def icc_seeds():
    return [
        fixtures.rgb_profile(),
        fixtures.rgb_profile(gamma=1.8, cicp=b"cicp\0\0\0\0\x09\x10\0\1"),
        fixtures.grey_profile(2.2),
        fixtures.grey_ink_profile(),
    ]


def ffmpeg_log(data):
    assert failure(1, data.decode(errors="replace").strip())
    assert "\n" not in (first_line(data) or "")


def ffmpeg_log_seeds():
    return [b"[mp4 @ 0x55] [error] Error writing trailer: No space\n[fatal] Conversion failed\n"]


def timing(data):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, VIDEO_TIMING).write_bytes(data)
        assert timing_file.load(Path(folder)).rate > 0


def timing_seeds():
    with tempfile.TemporaryDirectory() as folder:
        origin = timing_file.Origin(Fraction(30_000, 1001), Fraction(1, 2), (Path("a.mp4"),), "0f")
        timing_file.save(Path(folder), origin)
        return [Path(folder, VIDEO_TIMING).read_bytes()]


def journal(data):
    with tempfile.TemporaryDirectory() as folder, Journal(Path(folder, "a.resume")) as opened:
        opened.path.write_bytes(data)
        with contextlib.suppress(PsolisaError):
            opened.survey()
        opened.count = 1000
        assert all(frame.scene.width > 0 for frame in opened.frames())


def journal_seeds():
    with zipfile.ZipFile(SAVED / "video-stopped-v1.zip") as saved:
        return [saved.read(name) for name in saved.namelist() if name.endswith(".resume")]


def places_in(document):
    """Every (list or dict, key) inside it."""
    if isinstance(document, dict | list):
        for key in list(document) if isinstance(document, dict) else range(len(document)):
            yield document, key
            yield from places_in(document[key])


def by_values(parse, seeds):
    """Changed bytes are seldom still JSON. So here they pick a seed, and values to swap in it."""
    seeds = functools.cache(seeds)

    def parse_edited(data):
        document = json.loads(seeds()[int.from_bytes(data[:1]) % len(seeds())])
        for at in range(1, min(len(data) - 2, 20), 3):
            place, choice = struct.unpack_from("<HB", data, at)
            if places := list(places_in(document)):
                parent, key = places[place % len(places)]
                if choice >= 224:
                    del parent[key]
                else:
                    parent[key] = copy.deepcopy(ODD_VALUES[choice % len(ODD_VALUES)])
        parse(json.dumps(document).encode())

    return parse_edited, lambda: [bytes([index]) for index in range(len(seeds()))]


TARGETS = {
    "scene": (scene, scene_seeds),
    "geometrize": (scene, geometrize_seeds),
    "icc": (icc, icc_seeds),
    "tiff": (picture, tiff_seeds),
    "png": (png, png_seeds),
    "jpeg": (picture, jpeg_seeds),
    "ffmpeg-log": (ffmpeg_log, ffmpeg_log_seeds),
    "timing": (timing, timing_seeds),
    "journal": (journal, journal_seeds),
    "scene-values": by_values(scene, scene_seeds),
    "geometrize-values": by_values(scene, geometrize_seeds),
    "timing-values": by_values(timing, timing_seeds),
    "faulty-png": (picture, faulty_png_seeds),
    "raw": (picture, raw_seeds),
    "psd": (picture, psd_seeds),
}
