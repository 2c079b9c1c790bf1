"""Reading video with PyAV, in a process of its own, so that a decoder's crash loses nothing."""
