"""Writes types and bounds so that those which mean the same are the same text."""

from dataclasses import dataclass, field, replace
from typing import Self

from rustdoc import Crate, Crates, Json, Key, tagged

PRIVATE = "(private) "


@dataclass(frozen=True)
class Scope:
    """Where a signature stands. Its parameters are numbered, so their names do not matter."""

    crates: Crates
    names: dict[Key, str]
    crate: Crate
    parameters: dict[str, str] = field(default_factory=dict)

    def binding(self, name: str, meaning: str) -> Self:
        return replace(self, parameters=self.parameters | {name: meaning})

    def within(self, generics: Json) -> Self:
        scope = self
        for parameter in generics["params"]:
            prefix = "'l" if "lifetime" in parameter["kind"] else "T"
            number = sum(known.startswith(prefix) for known in scope.parameters.values())
            scope = scope.binding(parameter["name"], f"{prefix}{number}")
        return scope

    def named(self, name: str) -> str:
        return self.parameters.get(name, name)

    def declared(self, generics: Json) -> str:
        """The parameters that a caller may have to spell out."""
        names = [
            self.named(parameter["name"])
            for parameter in generics["params"]
            if not parameter["kind"].get("type", {}).get("is_synthetic")
        ]
        return f"<{', '.join(names)}>" if names else ""

    def demands(self, generics: Json) -> set[str]:
        """One line for each bound, whether it stands at the parameter or after `where`."""
        pairs = []
        for parameter in generics["params"]:
            kind, inner = tagged(parameter["kind"])
            if kind == "const":
                pairs.append((self.named(parameter["name"]), [self.type(inner["type"])]))
            elif kind == "lifetime":
                pairs.append((self.named(parameter["name"]), map(self.named, inner["outlives"])))
            elif not inner["is_synthetic"]:
                pairs.append((self.named(parameter["name"]), map(self.bound, inner["bounds"])))
        for kind, inner in map(tagged, generics["where_predicates"]):
            if kind == "bound_predicate":
                pairs.append((self.type(inner["type"]), map(self.bound, inner["bounds"])))
            elif kind == "lifetime_predicate":
                pairs.append((self.named(inner["lifetime"]), map(self.named, inner["outlives"])))
        return {f"{subject}: {bound}" for subject, bounds in pairs for bound in bounds}

    def bound(self, bound: Json) -> str:
        kind, inner = tagged(bound)
        if kind == "trait_bound":
            return "?" * (inner["modifier"] == "maybe") + self.path(inner["trait"])
        return self.named(inner) if kind == "outlives" else f"use<{len(inner)} parameters>"

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(sorted(map(self.bound, bounds)))

    def function(self, signature: Json) -> str:
        inputs = ", ".join(
            "self: " * (name == "self") + self.type(type) for name, type in signature["inputs"]
        )
        return f"({inputs}){self._returning(signature['output'])}"

    def type(self, type: Json) -> str:
        kind, inner = tagged(type)
        match kind:
            case "primitive" | "generic":
                return self.named(inner)
            case "resolved_path":
                return self.path(inner)
            case "tuple":
                return f"({', '.join(map(self.type, inner))})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {self.named(inner['len'])}]"
            case "borrowed_ref":
                lifetime = f"{self.named(inner['lifetime'])} " if inner["lifetime"] else ""
                return f"&{lifetime}{'mut ' * inner['is_mutable']}{self.type(inner['type'])}"
            case "raw_pointer":
                return f"*{'mut' if inner['is_mutable'] else 'const'} {self.type(inner['type'])}"
            case "function_pointer":
                return f"fn{self.function(inner['sig'])}"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                traits = sorted(self.path(each["trait"]) for each in inner["traits"])
                return f"dyn {' + '.join(traits)} + {self.named(inner['lifetime'] or '_')}"
            case "qualified_path":
                return f"{self.type(inner['self_type'])}::{inner['name']}"
        raise NotImplementedError(f"rustdoc has a new kind of type: {kind}")

    def path(self, path: Json) -> str:
        key = self.crate.keys.get(path["id"])
        if key is None or self.crates.is_private(key):
            return PRIVATE + path["path"].split("::")[-1]
        name = self.names.get(key, "::".join(key[1:]))
        kind, inner = tagged(path["args"] or "none")
        if kind == "parenthesized":
            inputs = ", ".join(map(self.type, inner["inputs"]))
            return f"{name}({inputs}){self._returning(inner['output'])}"
        inner = inner or {"args": [], "constraints": []}
        if key[0] == "type_alias" and key in self.crates.definitions:
            return self._expand(key, list(map(self._argument, inner["args"])))
        arguments = [*map(self._argument, inner["args"]), *map(self._tie, inner["constraints"])]
        # Writing `Array<'_>` for `Array` changes nothing.
        arguments = [argument for argument in arguments if argument != "'_"]
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def _expand(self, key: Key, arguments: list[str]) -> str:
        crate, item = self.crates.definitions[key]
        alias, scope = item["inner"]["type_alias"], replace(self, crate=crate, parameters={})
        for parameter in alias["generics"]["params"]:
            default = parameter["kind"].get("type", {}).get("default")
            meaning = arguments.pop(0) if arguments else scope.type(default) if default else "'_"
            scope = scope.binding(parameter["name"], meaning)
        return scope.type(alias["type"])

    def _argument(self, argument: Json) -> str:
        kind, inner = tagged(argument)
        if kind == "type":
            return self.type(inner)
        return self.named(inner["expr"] if kind in ("const", "constant") else inner)

    def _tie(self, constraint: Json) -> str:
        kind, inner = tagged(constraint["binding"])
        tie = f" = {self._argument(inner)}" if kind == "equality" else f": {self.bounds(inner)}"
        return f"{constraint['name']}{tie}"

    def _returning(self, output: Json | None) -> str:
        return f" -> {self.type(output)}" if output else ""
