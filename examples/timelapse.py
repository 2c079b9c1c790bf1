"""Make two time-lapses of one picture: python examples/timelapse.py [PICTURE]"""

import sys
from pathlib import Path

import psolisa

picture = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("kingfisher.jpg")
search, build_up = f"output/{picture.stem}-search.gif", f"output/{picture.stem}-build-up.svg"

# The search as it happened: a scene for each report.
scenes: list[psolisa.Scene] = []
result = psolisa.approximate(picture, 300, callback=lambda progress: scenes.append(progress.scene))
psolisa.animate(scenes, search, size=480)

# The finished scene, its triangles arriving in paint order.
psolisa.animate(result.scene, build_up, duration=10)
print(f"Wrote {search} and {build_up}")
