"""Following a video: each frame's shapes start from those of the frame before."""
