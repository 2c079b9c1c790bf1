"""Redraw a photo in three inks, with most of the detail in its upper middle."""

from pathlib import Path

import numpy as np

import psolisa

focus = np.zeros((8, 8))  # a mask is stretched over the picture
focus[1:4, 2:5] = 1

result = psolisa.approximate(
    Path(__file__).with_name("camera.png"),
    triangles=400,
    mask=focus,
    palette=["#10172a", "#b5651d", "#fff8e7"],
)
result.scene.save("output/camera.svg")
result.scene.save("output/camera.png", size=2048)
print(f"{len(result.scene)} triangles, {result.psnr:.2f} dB: output/camera.svg")
