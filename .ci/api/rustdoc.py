"""Reads rustdoc's JSON for several crates, and follows items from one crate into another."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]
# An item in any crate's JSON: its kind, and the path at which it is defined.
Key = tuple[str, ...]


def tagged(value: Json | str) -> tuple[str, Any]:
    """The variant and the content of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


class Crate:
    def __init__(self, document: Json) -> None:
        self.items: dict[int, Json] = {int(id): item for id, item in document["index"].items()}
        self.keys: dict[int, Key] = {
            int(id): (summary["kind"], *summary["path"])
            for id, summary in document["paths"].items()
        }
        self.root = self.items[document["root"]]
        self.name: str = self.root["name"]


class Crates:
    """Crates that were documented together."""

    def __init__(self, documents: list[Json]) -> None:
        self.crates = {crate.name: crate for crate in map(Crate, documents)}
        self.definitions: dict[Key, tuple[Crate, Json]] = {
            key: (crate, crate.items[id])
            for crate in self.crates.values()
            for id, key in crate.keys.items()
            if id in crate.items and crate.items[id]["crate_id"] == 0
        }
        # Every path by which a program can name an item.
        self.paths: dict[Key, list[str]] = defaultdict(list)
        for crate in self.crates.values():
            for path, key in self._exports(crate, crate.root, crate.name):
                self.paths[key].append(path)

    def is_private(self, key: Key) -> bool:
        return key[1] in self.crates and key not in self.paths

    def _exports(self, crate: Crate, parent: Json, prefix: str) -> Iterator[tuple[str, Key]]:
        _, content = tagged(parent["inner"])
        for id in content.get("items") or content.get("variants") or []:
            kind, inner = tagged(crate.items[id]["inner"])
            name = inner["name"] if kind == "use" else crate.items[id]["name"]
            key = crate.keys.get(inner["id"] if kind == "use" else id)
            if key is None:
                continue
            definition = self.definitions.get(key)
            if kind == "use" and inner["is_glob"]:
                yield from self._exports(*definition, prefix) if definition else ()
                continue
            yield f"{prefix}::{name}", key
            is_whole_crate = len(key) == 2
            if definition and key[0] == "module" and not is_whole_crate:
                yield from self._exports(*definition, f"{prefix}::{name}")
