"""Starting other programs."""

import subprocess
from typing import Any


def start_in_own_group(command: list[str], **options: Any) -> subprocess.Popen[bytes]:
    """Ctrl-C then reaches only this process, which decides when the other one ends."""
    return subprocess.Popen(
        command,
        start_new_session=True,  # Windows ignores this, and needs the flag
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **options,
    )
