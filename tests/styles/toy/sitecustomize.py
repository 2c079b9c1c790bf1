"""With this folder on PYTHONPATH, every Python process has the toy style."""

import stripes

stripes.add_to_tables()
