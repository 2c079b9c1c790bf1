"""What a file says about how to show it: colours, crops, turns, sound tracks and transparency."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps, PngImagePlugin
from video_kit import animation, counting, ffmpeg, film, heard, pan, read, redraw

import psolisa
from psolisa import PsolisaError
from psolisa.footage.sources import open_clip
from psolisa.picture import load_picture

GREEN = 40, 200, 60
FLAT = [np.full((48, 64, 3), GREEN, np.uint8)] * 2
AS_709 = "-vf scale=out_color_matrix=bt709"


def levels(frame):
    return np.rint(255 * load_picture(frame, 1024).pixels)


def test_hlg_keeps_its_highlights_apart():
    signals = np.rint(255 * np.array([0.5, 0.75, 0.85, 0.95])).astype(np.uint8)
    steps = np.tile(signals.repeat(16)[:, None], (48, 1, 3))
    tags = "setparams=color_primaries=bt2020:color_trc=arib-std-b67"
    film("a.mov", [steps], f"-vf {tags} -pix_fmt yuv420p10le -qp 0")
    shown = np.asarray(read("a.mov")[0])[9, 8::16, 1]
    assert shown == pytest.approx([137, 213, 233, 246], abs=2)  # as ffmpeg's mobius gives


def prores(name, primaries, curve, matrix, options=""):
    """With these codes in each frame's header."""
    data = bytearray(Path(film(name, FLAT, f"-c:v prores_ks {options}")).read_bytes())
    at = 0
    while (at := data.find(b"icpf", at) + 4) > 4:
        data[at + 14 : at + 17] = primaries, curve, matrix
    Path(name).write_bytes(data)
    return name


@pytest.mark.parametrize("codes", [(0, 0, 0), (3, 3, 3), (200, 200, 200), (1, 9, 6)])
def test_unknown_and_reserved_colour_tags_are_no_damage(codes):
    clip = open_clip(prores("a.mov", *codes, "-vf setfield=tff -flags +ildct"))
    _, last = clip.frames(clip.excerpt(0, None, None, 60), 64)
    assert last.getpixel((9, 9)) == pytest.approx(GREEN, abs=3)
    assert not clip.notes


@pytest.mark.parametrize("pixels", ["yuv420p", "gray"])
def test_reserved_colour_tags_in_h264(pixels):
    tags = "h264_metadata=colour_primaries=3:transfer_characteristics=0:matrix_coefficients=3"
    grey = [np.full((48, 64, 3), 90, np.uint8)]
    film("a.mp4", grey, f"-pix_fmt {pixels} -bsf:v {tags}")
    assert read("a.mp4")[0].getpixel((9, 9)) == pytest.approx((90, 90, 90), abs=2)


def test_the_container_gives_the_tags_that_frames_lack():
    tags = "setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709"
    prores("a.mov", 0, 0, 0, f"{AS_709},{tags} -movflags +write_colr")
    assert read("a.mov")[0].getpixel((9, 9)) == pytest.approx(GREEN, abs=3)


def test_colours_that_cannot_be_converted_are_named():
    film("a.mp4", FLAT, "-pix_fmt yuv420p -bsf:v h264_metadata=matrix_coefficients=8")
    with pytest.raises(PsolisaError, match=r"a\.mp4: its colours are stored in YCgCo"):
        read("a.mp4")


def with_aperture(name, left, top, width, height):
    """Add a clean aperture to a 64 x 48 H.264 file whose index is at its end."""
    data = bytearray(Path(name).read_bytes())
    offsets = 2 * left + width - 64, 2, 2 * top + height - 48, 2  # from the centre, in halves
    box = struct.pack(">I4s8i", 40, b"clap", width, 1, height, 1, *offsets)
    at = data.rindex(b"avcC") - 4
    for parent in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"avc1"):
        size = data.rindex(parent, 0, at) - 4
        struct.pack_into(">I", data, size, struct.unpack_from(">I", data, size)[0] + len(box))
    Path(name).write_bytes(data[:at] + box + data[at:])
    return name


@pytest.mark.parametrize(
    ("ending", "turn", "stretch", "box"),
    [
        ("mp4", 0, 1, (16, 6, 40, 30)),
        ("mov", 90, 2, (5, 9, 41, 31)),
        ("mkv", 0, 2, (5, 9, 41, 31)),
        ("mkv", 270, 1, (16, 6, 40, 30)),
    ],
)
def test_the_crop_of_a_container(ending, turn, stretch, box):
    left, top, width, height = box
    kept = Image.fromarray(pan(1)[0]).crop((left, top, left + width, top + height))
    frame = Image.new("RGB", (64, 48), "magenta")
    frame.paste(kept, (left, top))
    with_aperture(film("a.mp4", [np.asarray(frame)], f"-vf setsar={stretch} -qp 0"), *box)
    sound_first = "-f lavfi -i sine=d=0.1 -map 1 -map 0 -c:v copy"
    ffmpeg(f"-display_rotation {turn} -i a.mp4 {sound_first} b.{ending}")
    expected = np.rot90(kept.resize((stretch * width, height)), turn // 90)
    shown = np.asarray(read(f"b.{ending}")[0], int)
    assert shown.shape == expected.shape
    assert np.abs(shown - expected).max() <= 12


@pytest.mark.parametrize("ending", ["webp", "png"])
@pytest.mark.parametrize("orientation", range(2, 9))
def test_an_animation_is_turned_upright(ending, orientation):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    name = animation(f"a.{ending}", pan(2), 100, exif=exif.tobytes(), lossless=True)
    for stored, shown in zip(map(Image.fromarray, pan(2)), read(name), strict=True):
        stored.info["exif"] = exif.tobytes()
        upright = ImageOps.exif_transpose(stored)
        assert open_clip(name).size == upright.size
        assert np.array_equal(levels(shown)[..., :3], upright)


def test_an_animated_avif_is_turned_upright():
    path = Path(animation("a.avif", pan(2, speed=9), 100))
    before = read(path)
    # Pillow 13 crashes if asked to write a turn, so one replaces a box that is only a hint.
    path.write_bytes(path.read_bytes().replace(b"ccst\0", b"irot\1"))
    assert open_clip(path).size == (48, 64)
    assert np.array_equal(read(path), np.rot90(before, axes=(1, 2)))


def test_an_hdr_animation_looks_as_a_still_of_it_does():
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"cICP", bytes([9, 18, 0, 1]))
    name = animation("a.png", pan(2), 100, pnginfo=chunks)
    assert np.array_equal(levels(read(name)[0]), levels(name))
    assert "HDR (HLG)" in redraw(name, "out.gif").notes[0]


def with_tracks(kinds, default):
    """Sound tracks of which only the good ones can be decoded. The nth has n x 500 Hz."""
    tones = " ".join(f"-f lavfi -i sine={500 * n}:d=0.3" for n in range(1, len(kinds) + 1))
    codecs = {"good": "aac", "unknown": "pcm_s16le", "failing": "pcm_s16be"}
    tracks = " ".join(
        f"-map {n + 1} -c:a:{n} {codecs[kind]} -disposition:a:{n} {int(n == default)}"
        for n, kind in enumerate(kinds)
    )
    path = Path(film("a.mov", counting(3), f"{tones} -map 0 {tracks}"))
    entry = bytes(6)
    data = path.read_bytes().replace(b"sowt" + entry, b"apac" + entry)
    path.write_bytes(data.replace(b"twos" + entry, b"ac-3" + entry))
    return path


@pytest.mark.parametrize(
    ("kinds", "default", "used"),
    [
        (["unknown", "failing", "good", "good"], 0, 3),
        (["good", "unknown", "failing"], 2, 1),
        (["unknown", "good", "good"], 2, 3),
    ],
)
def test_the_first_sound_track_that_can_be_decoded(kinds, default, used):
    notes = redraw(with_tracks(kinds, default), triangles=1).notes
    spectrum = np.abs(np.fft.rfft(heard("out.mp4"), 8000))
    assert spectrum.argmax() == pytest.approx(500 * used, abs=5)
    note = f"The default sound track cannot be decoded, so track {used} was used."
    assert notes == (() if used == default + 1 else (note,))


def test_no_sound_track_that_can_be_decoded():
    (note,) = redraw(with_tracks(["unknown", "failing"], 0), triangles=1).notes
    assert "has no sound, since its sound is in a format that ffmpeg cannot decode" in note


def test_a_kind_of_aac_that_has_no_decoder_is_no_damage():
    path = Path(film("a.mp4", counting(3), "-f lavfi -i sine=d=0.3:r=48000"))
    low_complexity, scalable = b"\x11\x88\x56\xe5", b"\x31\x88\x56\xe5"
    path.write_bytes(path.read_bytes().replace(low_complexity, scalable))
    (note,) = redraw(path, triangles=1).notes
    assert "its sound is in a format that ffmpeg cannot decode" in note


def opening_hole():
    """Four frames, of which only the third has a clear right half."""
    frames = [np.dstack([frame, np.full((48, 64), 255, np.uint8)]) for frame in pan(4)]
    frames[2][:, 32:] = 0
    return frames


def folder_of(frames):
    Path("shot").mkdir()
    for number, frame in enumerate(frames):
        image = Image.fromarray(frame)
        (image if number else image.convert("RGB")).save(f"shot/{number}.png")
    return "shot"


@pytest.mark.parametrize("ending", ["gif", "png", "webp", "avif"])
def test_an_animation_that_turns_transparent(ending):
    options = {"disposal": 2} if ending == "gif" else {}
    clip = open_clip(animation(f"a.{ending}", opening_hole(), 100, **options))
    part = clip.excerpt(0, None, None, 60)
    assert clip.is_transparent(part, 64)
    for shown, frame in zip(clip.frames(part, 64), opening_hole(), strict=True):
        assert np.abs(levels(shown)[..., 3] - frame[..., 3]).mean() < 1
        assert np.abs(levels(shown) - frame).mean() < 8  # a palette, or a lossy codec


def test_an_apng_frame_that_is_blended_over_an_opaque_one_is_opaque():
    frames = [np.full((8, 8, 4), each, np.uint8) for each in ((0, 0, 200, 255), (200, 0, 0, 128))]
    _, blended = read(animation("a.png", frames, 100, blend=1))
    assert blended.getpixel((4, 4)) == pytest.approx((100, 0, 100, 255), abs=1)


@pytest.mark.parametrize(("disposal", "left"), [(1, (0, 0, 0, 0)), (2, (9, 9, 9, 255))])
def test_what_a_frame_of_an_apng_with_a_palette_leaves(disposal, left):
    frames = [Image.new("P", (8, 8)) for _ in range(3)]
    for number, frame in enumerate(frames):
        frame.putpalette([9, 9, 9, 200, 0, 0, 0, 0, 0])
        frame.paste(number, (0, 0, 4, 4))
    options = {"blend": 1, "transparency": 2, "duration": 100}
    frames[0].save("a.png", save_all=True, append_images=frames[1:], **options)
    data = bytearray(Path("a.png").read_bytes())  # Pillow cannot write this disposal itself
    at = data.index(b"fcTL", data.index(b"IDAT"))
    data[at + 28] = disposal
    struct.pack_into(">I", data, at + 30, zlib.crc32(data[at : at + 30]))
    Path("a.png").write_bytes(data)
    assert read("a.png")[2].getpixel((1, 1)) == left


def test_a_folder_that_turns_transparent():
    redraw(folder_of(opening_hole()), "out.webm")
    pixels = ffmpeg("-c:v libvpx-vp9 -i out.webm -f rawvideo -pix_fmt rgba -").stdout
    alpha = np.frombuffer(pixels, np.uint8).reshape(4, 36, 48, 4)[:, :, 30:, 3].mean(axis=(1, 2))
    assert alpha == pytest.approx([255, 255, 0, 255], abs=10)


def test_an_alpha_channel_alone_makes_no_folder_transparent():
    clip = open_clip(folder_of(opening_hole()))
    assert not clip.is_transparent(clip.excerpt(0, 2, 1, 60), 64)
    Path("shot/1.png").write_bytes(b"no picture")
    assert not clip.is_transparent(clip.excerpt(0, 2, 1, 60), 64)


def test_an_apngs_bad_comment_costs_no_frame(tmp_path):
    first, *rest = (Image.new("RGB", (8, 8), name) for name in ("red", "lime", "blue"))
    first.save(path := tmp_path / "a.png", save_all=True, append_images=rest, duration=100)
    data = path.read_bytes()
    path.write_bytes(data[:33] + b"\0\0\0\3tEXta\0b" + bytes(4) + data[33:])
    frames = []
    psolisa.video(path, tmp_path / "b.gif", 1, output_size=8, callback=frames.append)
    assert [frame.scene.background for frame in frames][:1] == ["#ff0000"]
    assert len(frames) == 3
