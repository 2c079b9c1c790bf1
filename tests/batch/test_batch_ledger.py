"""A batch that an earlier release finished stays finished.

fixtures/ledger-v1.zip holds noise pictures, and the folder `out` as release 4f150f1 left it after
`psolisa batch ARGUMENTS --output-dir out` for each of RUNS. The last run was then repeated into
`killed`, and killed before it closed the ledger. An archive keeps Git off the line endings.
"""

import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from batch_support import contents, invoke

from psolisa.batch.task import BatchOptions
from psolisa.options.settings import Settings

RUNS = (
    "defaults.png",
    "masked.png -n 5 --mask mask.png --format png --format webp --output-size 16",
    "look.png -n 5 --alpha-limit 0.5 --background navy --palette #f00,#00ff80 --min-angle 20",
    "clear.png -n 5 --alpha-limit auto --background none --palette 3 --backend cpu",
    "budget.png -n 5 --effort best --iterations 9 --time-limit 30 --target-psnr 40 --size 12",
    "swarm.png -n 5 --motion kalman --topology ring --particles 7 --seed 18446744073709551615",
    "classic.png -n 60 --classic --iterations 5 --threads 1",
    "album -n 5 --effort fast",
)


@pytest.mark.parametrize(("run", "out"), [*((run, "out") for run in RUNS), (RUNS[-1], "killed")])
def test_a_finished_batch_stays_finished(run, out):
    shutil.unpack_archive(Path(__file__).parent.parent / "fixtures/ledger-v1.zip")
    before = contents(out)
    result = invoke("batch", *run.split(), "--output-dir", out, "--json")
    summary = json.loads(result.stdout)
    assert (summary["converted"], summary["skipped"]) == (0, 2 if "album" in run else 1)
    assert contents(out) == before


def test_a_later_setting_counts_only_where_it_is_used():
    @dataclass(frozen=True)
    class Later(Settings):
        grain: str = "fine"
        gloss: bool = False

    def fingerprint(settings):
        return BatchOptions(settings, None, (".svg",)).fingerprint()

    assert fingerprint(Later(seed=3)) == fingerprint(Settings(seed=3))
    uses = Later(), Later(grain="rough"), Later(gloss=True), Later(grain="rough", gloss=True)
    assert len(set(map(fingerprint, uses))) == 4
