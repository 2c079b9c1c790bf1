"""Starting other programs."""

import subprocess
from typing import Any


def start_sheltered(command: list[str], **options: Any) -> subprocess.Popen[bytes]:
    """Start a program out of the reach of Ctrl-C, which is for this one to act on."""
    return subprocess.Popen(
        command,
        start_new_session=True,  # Windows ignores this, and needs the flag
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **options,
    )
