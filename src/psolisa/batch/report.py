"""How a batch is going."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Report:
    say: Callable[[str], None]
    converted: int = 0
    skipped: int = 0  # finished by an earlier run
    ignored: int = 0  # plainly not pictures
    errors: list[str] = field(default_factory=list)

    def fail(self, message: str) -> None:
        self.errors.append(message)
        self.say(f"error: {message}")
