"""The model's way to tell its views that something happened."""

from collections.abc import Callable
from typing import Any


class Signal:
    def __init__(self) -> None:
        self._receivers: list[Callable[..., Any]] = []

    def connect(self, receiver: Callable[..., Any]) -> None:
        self._receivers.append(receiver)

    def emit(self, *arguments: Any) -> None:
        for receiver in self._receivers:
            receiver(*arguments)
