"""Starting other programs."""

import subprocess
from typing import Any


def start_in_own_group(command: list[str], **options: Any) -> subprocess.Popen[bytes]:
    """Ctrl-C, or closing the terminal, then reaches only this process, which ends the other."""
    return subprocess.Popen(
        command,
        start_new_session=True,  # Windows ignores this, and needs a hidden console of its own
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **options,
    )
