"""Many pictures at once. One process reads and writes the files; workers turn bytes into bytes."""
