"""Say what an action did, in a sentence for people and in fields for programs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Self


class Done(str):
    """This is the sentence. `is_repeat` says that it first answered an earlier, equal request."""

    __slots__ = ("is_repeat", "results")
    is_repeat: bool
    results: dict[str, str]

    def __new__(
        cls, sentence: str, results: Mapping[str, str] | None = None, is_repeat: bool = False
    ) -> Self:
        done = super().__new__(cls, sentence)
        done.results, done.is_repeat = dict(results or {}), is_repeat
        return done

    @classmethod
    def from_json(cls, answer: Mapping[str, Any]) -> Self:
        sentence = str(answer["done"])
        results = {name: value for name, value in answer.items() if name not in ("done", "repeat")}
        return cls(sentence, results, answer.get("repeat", False))

    def as_json(self) -> dict[str, str | bool]:
        repeat = {"repeat": True} if self.is_repeat else {}
        return {**self.results, "done": str(self), **repeat}
