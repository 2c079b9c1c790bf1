"""Print, as JSON, which kernels this Python uses and a hash of what it draws for each look."""

import hashlib
import json
from pathlib import Path

import psolisa
from psolisa.defaults import KINDS
from psolisa.native import INSTRUCTION_SETS, kernels
from psolisa.scene.formats import to_bytes

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = {"triangles": 40, "size": 128, "focus": "none", "effort": "fast"}  # qemu is slow
LOOKS = {
    "default": {"focus": "none", "size": 256},
    **{kind: SMALL | {"shape": kind} for kind in (*KINDS, "mixed")},
    "faint": SMALL | {"alpha_limit": 0.04},
    "bold": SMALL | {"palette": 5, "min_angle": 20, "inside": True, "max_size": 500},
    "transparent": SMALL | {"background": "none", "motion": "paks"},
    "box": SMALL | {"focus": "300,100,200,200"},
    "low-poly": SMALL | {"shape": "low-poly"},
}


def fingerprint(picture, **options):
    scene = psolisa.approximate(EXAMPLES / picture, seed=7, **options).scene
    files = [to_bytes(scene, ending) for ending in (".json", ".svg")]
    return [hashlib.sha256(data).hexdigest() for data in (*files, scene.to_image(301).tobytes())]


if __name__ == "__main__":
    drawn = {name: fingerprint("kingfisher.jpg", **options) for name, options in LOOKS.items()}
    drawn["face"] = fingerprint("camera.png", triangles=40, size=256)
    print(json.dumps({"kernels": INSTRUCTION_SETS[kernels().instruction_set()], "drawn": drawn}))
