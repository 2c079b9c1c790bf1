import _thread
import csv
import json
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from psolisa.cli import main
from psolisa.lab.functions import evaluate
from psolisa.lab.runs import run_batch, run_keys
from psolisa.lab.studies import STUDIES, Study, findings
from psolisa.swarm import MOTIONS, minimize
from psolisa.swarm.trials import FUNCTIONS

SMALL = "bench --dimensions 3 --evaluations 400 --runs 3"


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(line):
        monkeypatch.setattr(sys, "argv", ["psolisa", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        printed = capsys.readouterr()
        return SimpleNamespace(code=ending.value.code, out=printed.out, err=printed.err)

    return command


def read_csv(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_bench_covers_everything_by_default(run, tmp_path):
    done = run(f"{SMALL} --json --csv a/b.csv --plot c.png")
    rows = json.loads(done.out)
    assert [(row["function"], row["motion"]) for row in rows] == [
        (function, motion) for function in FUNCTIONS for motion in MOTIONS
    ]
    for row, line in zip(rows, read_csv(tmp_path / "a/b.csv"), strict=True):
        assert float(line["median"]) == row["median"]
        assert (row["shifted_mean"] is None) == (row["mean"] < 0) == (row["function"] == "fractal")
        assert row["shifted_mean"] != row["mean"]
        assert row["published_mean"] is None
    assert Image.open(tmp_path / "c.png").width > 1000


def test_bench_keeps_the_published_values_out_of_its_table(run):
    line = "bench --function griewank --motion kalman --runs 2 --no-shifted"
    heading, row = map(str.split, run(line).out.splitlines())
    assert heading == ["function", "motion", "mean", "median", "seconds"]
    (fields,) = json.loads(run(f"{line} --json").out)
    assert (row[2], fields["published_mean"]) == (f"{fields['mean']:.3g}", 0.996)


def test_bench_fits_80_columns(run):
    lines = run(SMALL).out.splitlines()
    assert len(lines) == 2 + len(FUNCTIONS) * len(MOTIONS)
    assert {len(line) for line in lines[1:]} == {78}


@pytest.mark.parametrize("bar", [False, True])
def test_bench_prints_each_row_when_it_is_ready(run, monkeypatch, bar):
    def until_paks(batch, **how):
        if batch.rules.motion == "paks":
            raise KeyboardInterrupt
        return run_batch(batch, **how)

    monkeypatch.setattr("psolisa.lab.runs.run_batch", until_paks)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: bar)
    done = run(f"{SMALL} --function sphere --motion noisy --motion paks")
    assert (done.code, done.out.splitlines()[-1].split()[:2]) == (130, ["sphere", "noisy"])


def test_bench_runs_auto_as_minimize_does(run):
    line = "bench --function rastrigin --motion auto --dimensions 4 --runs 1 --evaluations 1234"
    done = run(f"{line} --json --plot a.png")
    best = minimize(
        lambda x: evaluate("rastrigin", np.zeros(4), x),
        [(-5.12, 5.12)] * 4,
        max_evaluations=1234,
        seed=int(run_keys(0, 1)[0]),
        vectorized=True,
    )
    (row,) = json.loads(done.out)
    assert (row["mean"], row["evaluations"], row["particles"]) == (best.fun, 1234, None)


@pytest.mark.parametrize(
    ("setting", "takers"),
    [("inertia=0.4,0.9", "inertia pfo"), ("springs=1.5", "original inertia damped pfo")],
)
def test_bench_gives_an_option_to_the_motions_that_take_it(run, setting, takers):
    done = run(f"{SMALL} --function sphere --set {setting} --json")
    assert [row["motion"] for row in json.loads(done.out)] == takers.split()
    assert "constricted" in done.err


def test_bench_results_follow_the_seed_and_the_options_but_not_the_threads(run):
    def mean(extra):
        done = run(f"{SMALL} --function rastrigin --motion inertia --json {extra}")
        return json.loads(done.out)[0]["mean"]

    usual = mean("--threads 1")
    assert usual == mean("--threads 3") == mean("--set inertia=0.9,0.4 --set scalar-random=false")
    changes = ("--seed 1", "--set inertia=0.4,0.9", "--topology ring", "--set velocity_limit=none")
    assert usual not in map(mean, changes)


def test_bench_leaves_tribes_out_of_the_default_where_it_cannot_run(run, monkeypatch):
    seen = []

    def on_device(batch, **how):
        seen.append(batch.rules.motion)
        return run_batch(batch, **how)

    module = SimpleNamespace(run_batch=on_device)
    monkeypatch.setitem(sys.modules, "psolisa.backends.cuda.functions", module)
    assert run(f"{SMALL} --function sphere --backend cuda").code == 0
    assert set(seen) == set(MOTIONS) - {"tribes"}
    assert "tribes" not in run(f"{SMALL} --function sphere --topology ring").out
    assert "tribes" in run(f"{SMALL} --function sphere --set boundary=clamp").out


@pytest.mark.parametrize("motion", ["paks --threads 1", "tribes --threads 2"])
def test_an_interrupt_stops_a_long_run(run, motion):
    threading.Timer(0.3, _thread.interrupt_main).start()
    assert run(f"bench --motion {motion} --function sphere --evaluations 1000000000").code == 130


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("bench --function ackley", 2, "must be one of sphere"),
        ("bench --motion pso", 2, "must be one of original"),
        ("bench --backend tpu", 2, "must be one of cpu"),
        ("bench --backend cuda --motion tribes", 2, "only on the CPU"),
        ("bench --backend cuda --motion auto", 2, "only on the CPU"),
        ("bench --motion auto --set seed=1", 2, "no option 'seed'"),
        ("bench --set steps=3", 2, "no motion takes steps"),
        ("bench --set gain=big", 2, "gain must be a number"),
        ("bench --runs 0", 2, "--runs"),
        ("bench --dimensions 1", 2, "--dimensions"),
        ("bench --dimensions 100000", 2, "past the limit"),
        ("bench --evaluations 50", 2, "too few for the 100 particles of pfo"),
        ("bench --particles 0", 2, "particles"),
        ("bench --threads 0", 2, "--threads"),
        ("bench --set springs", 2, "NAME=VALUE"),
        ("bench --motion paks --set steps=3", 2, "no option 'steps'"),
        ("bench --motion paks --set gain=big", 2, "gain must be a number"),
        ("bench --plot a.txt", 2, "end it in"),
        ("bench --plot a.png --csv a.png", 2, "two outputs"),
        ("bench --csv .", 1, "it is a folder"),
        ("study nothing", 2, "must be one of landscapes"),
        ("study springs --steps 0", 2, "--steps"),
        ("study springs --image a.png", 2, "uses no picture"),
        ("study heatmaps --steps 1000000", 2, "past the limit"),
    ],
)
def test_mistakes_are_named_before_any_work(run, tmp_path, line, code, cause):
    done = run(line)
    assert (done.code, done.out) == (code, "")
    assert cause in done.err
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_plots_name_the_missing_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "the 'plot' extra" in run("study springs").err


@pytest.mark.parametrize("name", [name for name in STUDIES if not STUDIES[name].takes_image])
def test_study_writes_a_plot_and_a_table(run, tmp_path, name):
    assert name in run("study").out
    done = run(f"study {name} --runs 1 --steps 3")
    assert (done.code, done.out[-2:], "nan" in done.out) == (0, ".\n", False)
    assert len(read_csv(tmp_path / f"output/{name}.csv")) >= 3
    assert len(Image.open(tmp_path / f"output/{name}.png").getcolors(1 << 24)) > 50


def test_springs_study_finds_the_published_plateau(run, tmp_path):
    done = run("study springs --runs 8 --steps 300 --output-dir .")
    heights = {row["springs"]: float(row["mean"]) for row in read_csv(tmp_path / "springs.csv")}
    assert min(heights["0.7"], heights["1"]) > max(heights["0.01"], heights["3"]) + 5
    assert done.out.startswith(f"Springs of {max(heights, key=heights.get)} climb highest")


def test_a_finding_says_which_differences_may_be_chance():
    scores = {"a": 30, "b": 29.8, "c": 29.7}
    rows = [{"motion": name, "psnr": psnr, "standard_error": 0.1} for name, psnr in scores.items()]
    assert findings.motions(rows) == (
        "a paints best, at 30.00 dB, and c worst, at 29.70 dB. "
        "Within two standard errors of the best: b."
    )


def test_an_image_study_gets_its_picture_and_never_replaces_it(run, tmp_path, monkeypatch):
    study = Study(lambda setup, figure: [{"image": setup.image.name}], "", takes_image=True)
    monkeypatch.setattr(findings, "paint", str, raising=False)
    monkeypatch.setitem(STUDIES, "paint", study)
    assert "--image" in run("study paint").err
    assert "would overwrite an input" in run("study paint --image output/paint.png").err
    run("study paint --image cat.png")
    assert read_csv(tmp_path / "output/paint.csv") == [{"image": "cat.png"}]
