"""Save a quick sketch, then build on it: python examples/resume.py [PICTURE]"""

import sys
from pathlib import Path

import psolisa

picture = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("kingfisher.jpg")
saved, finished = f"output/{picture.stem}-100.json", f"output/{picture.stem}-300.svg"

sketch = psolisa.approximate(picture, 100, effort="fast", size=256)
sketch.scene.save(saved)
print(f"{saved}: {sketch.psnr:.2f} dB")

# The count is the new total, and the working size may differ from the first run's.
result = psolisa.approximate(picture, 300, resume=saved, size=512)
result.scene.save(finished)
print(f"{finished}: {result.psnr:.2f} dB")
