"""The CUDA back end, through PyCUDA. docs/gpu.md describes it."""
