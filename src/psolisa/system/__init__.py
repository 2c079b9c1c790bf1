"""What differs between operating systems: files, locks, shells, processes and installers."""
