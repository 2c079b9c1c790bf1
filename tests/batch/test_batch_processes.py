"""Real worker processes, and the ways in which a batch can be cut short."""

import json
from pathlib import Path

import psutil
import pytest
from batch_support import ENDLESS, TINY, batch, contents, invoke, picture, start, until
from PIL import Image
from systems import press_ctrl_c


def test_outputs_are_those_of_approximate():
    picture("in/a.jpg", 1), picture("in/b.png", 2), picture("in/c.png", 3), picture("mask.png", 4)
    options = ("--seed", "5", "--alpha-limit", "0.5", "--palette", "4", "--mask", "mask.png")
    kinds = ("svg", "json", "png", "jpg", "webp")
    batch("in", *options, "--threads", "2", *(f"--format={kind}" for kind in kinds))
    for path in Path("in").iterdir():
        outputs = (f"--output=single/{path.name}.{kind}" for kind in kinds)
        invoke("approximate", path, *TINY, *options, *outputs)
    assert len(contents()) == 15
    assert contents() == contents("single")


@pytest.fixture
def stuck():
    """A batch and its worker, with a.png finished, b.png never to finish and c.png waiting."""
    picture("in/b.png", side=512)
    for name in "ac":
        Image.new("RGB", (8, 8), "red").save(f"in/{name}.png")
    with start("in", *ENDLESS, "--target-psnr", "60", "--threads", "1") as process:
        try:
            until(Path("out/a.png.json").exists)
            family = psutil.Process(process.pid).children(recursive=True)
            worker = [child for child in family if "psolisa.batch.worker" in child.cmdline()][-1]
            yield process, worker
        finally:
            process.kill()


def has_ended(worker):
    try:
        return worker.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def rerun_without_the_slow_one():
    Path("in/b.png").unlink()
    summary = batch("in", *ENDLESS, "--target-psnr", "60")
    return summary["converted"], summary["skipped"]


def test_a_crash_costs_one_picture(stuck):
    process, worker = stuck
    worker.kill()
    summary = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, summary["converted"]) == (1, 2)
    [error] = summary["errors"]
    assert "b.png: its worker died" in error


def test_ctrl_c_keeps_finished_work_and_leaves_no_process(stuck):
    process, worker = stuck
    press_ctrl_c(process)
    _, messages = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in messages
    assert "error" not in messages
    assert not worker.is_running()
    assert rerun_without_the_slow_one() == (1, 1)


def test_a_kill_keeps_finished_work_and_leaves_no_process(stuck):
    process, worker = stuck
    process.kill()
    until(lambda: has_ended(worker))
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert rerun_without_the_slow_one() == (1, 1)
