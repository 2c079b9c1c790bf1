"""Streams of frames as GIF, MP4 and WebM, for time-lapses and video alike."""
