"""Lists what crates promise to the programs that use them, and compares two such lists.

A promise is one line of text, with what it demands in return: the bounds of a function, the
variants that a match must cover, the items that an implementation must have. A later version must
make every promise again, and demand no more.
"""

from collections.abc import Iterator

from rustdoc import Crates, Json, Key, tagged
from signatures import PRIVATE, Scope

Promise = tuple[str, set[str]]
Promises = Iterator[Promise]

# The compiler's own traits, which no stable program can name.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


def breaks(old: Crates, new: Crates, checked: set[str]) -> list[str]:
    """The promises of the `checked` crates of `old` that `new` does not keep."""
    old_paths, new_paths = _own_paths(old), _own_paths(new)
    old_names = {key: min(paths, key=_shortest) for key, paths in old_paths.items()}
    # A type goes by its old name wherever it is now defined, so that moving it is no break.
    by_path = {path: old_names[key] for key, paths in old_paths.items() for path in paths}
    new_names = {
        key: min([by_path[path] for path in paths if path in by_path] or paths, key=_shortest)
        for key, paths in new_paths.items()
    }
    promised = dict(_promises(old, old_names, checked))
    kept = dict(_promises(new, new_names, set(new.crates)))
    faults = [f"gone or changed: {line}" for line in promised if line not in kept]
    for line, demands in promised.items():
        if added := kept.get(line, set()) - demands:
            faults.append(f"now needs {', '.join(sorted(added))}: {line}")
    return sorted(faults)


def _shortest(path: str) -> tuple[int, str]:
    return path.count("::"), path


def _promises(crates: Crates, names: dict[Key, str], listed: set[str]) -> Promises:
    for key, paths in crates.paths.items():
        paths = [path for path in paths if path.split("::")[0] in listed]
        is_type = key[0] in ("struct", "enum", "union", "trait")
        if key not in crates.definitions:
            yield from ((f"{path} is {'::'.join(key[1:])}", set()) for path in paths)
            continue
        crate, item = crates.definitions[key]
        scope = Scope(crates, names, crate)
        for path in paths:
            if is_type and path != names[key]:
                yield f"{path} is {names[key]}", set()
            else:
                yield from _item(scope, path, item)
    for name in listed:
        crate = crates.crates[name]
        for item in crate.items.values():
            if "impl" in item["inner"] and item["crate_id"] == 0:
                yield from _impl(Scope(crates, names, crate), item["inner"]["impl"])


def _item(scope: Scope, path: str, item: Json, outer: frozenset[str] = frozenset()) -> Promises:
    kind, inner = tagged(item["inner"])
    demands = set(outer)
    if isinstance(inner, dict) and "generics" in inner:
        scope = scope.within(inner["generics"])
        path += scope.declared(inner["generics"])
        demands |= scope.demands(inner["generics"])
    match kind:
        case "function":
            header = inner["header"]
            line = f"{'async ' * header['is_async']}fn {path}{scope.function(inner['sig'])}"
            yield line, demands | ({"unsafe"} if header["is_unsafe"] else set())
            if header["is_const"]:
                yield f"fn {path} is const", set()
        case "constant" | "assoc_const" | "static":
            yield f"{kind} {path}: {scope.type(inner['type'])}", demands
        case "type_alias" | "assoc_type":
            yield (
                f"type {path}" + (f" = {scope.type(inner['type'])}" if inner["type"] else ""),
                demands,
            )
            for bound in inner.get("bounds", []):
                yield f"type {path}: {scope.bound(bound)}", set()
        case "struct" | "variant":
            yield f"{kind} {path}", demands
            yield from _fields(scope, path, item)
        case "enum":
            yield f"enum {path}", demands
            yield from _variants(scope, path, item)
        case "trait":
            yield f"trait {path}", demands
            yield from _trait(scope, path, inner)
        case _:
            yield f"{kind} {path}", demands


def _is_exhaustive(item: Json) -> bool:
    return not any("non_exhaustive" in str(attribute) for attribute in item["attrs"])


def _fields(scope: Scope, path: str, item: Json) -> Promises:
    form, inner = tagged(tagged(item["inner"])[1]["kind"])
    ids = inner["fields"] if isinstance(inner, dict) else inner or []
    fields = [scope.crate.items[id] for id in ids if id is not None]
    for field in fields:
        yield f"field {path}.{field['name']}: {scope.type(field['inner']['struct_field'])}", set()
    hides_fields = None in ids or (isinstance(inner, dict) and inner["has_stripped_fields"])
    if _is_exhaustive(item) and not hides_fields:
        yield f"{path} can be built in {form} form", {field["name"] for field in fields}


def _variants(scope: Scope, path: str, item: Json) -> Promises:
    enum = item["inner"]["enum"]
    variants = [scope.crate.items[id] for id in enum["variants"]]
    for variant in variants:
        yield from _item(scope, f"{path}::{variant['name']}", variant)
    if _is_exhaustive(item) and not enum["has_stripped_variants"]:
        yield f"{path} can be matched without a wildcard", {each["name"] for each in variants}
    if all(variant["inner"]["variant"]["kind"] == "plain" for variant in variants):
        number = -1
        for variant in variants:
            given = variant["inner"]["variant"]["discriminant"]
            number = int(given["value"]) if given else number + 1
            yield f"{path}::{variant['name']} casts to {number}", set()


def _trait(scope: Scope, path: str, trait: Json) -> Promises:
    required = {"unsafe"} if trait["is_unsafe"] else set()
    for bound in map(scope.bound, trait["bounds"]):
        required.add(bound)
        if PRIVATE not in bound:
            yield f"trait {path}: {bound}", set()
    for item in (scope.crate.items[id] for id in trait["items"]):
        yield from _item(scope, f"{path}::{item['name']}", item)
        kind, inner = tagged(item["inner"])
        default = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]
        if not inner[default]:
            required.add(item["name"])
    if trait["is_dyn_compatible"]:
        yield f"dyn {path}", set()
    if not _is_sealed(scope.crates, scope.crate.keys, trait):
        yield f"{path} can be implemented", required


def _is_sealed(crates: Crates, keys: dict[int, Key], trait: Json) -> bool:
    for bound in (each["trait_bound"] for each in trait["bounds"] if "trait_bound" in each):
        key = keys.get(bound["trait"]["id"])
        if key is None or crates.is_private(key):
            return True
        if key in crates.definitions:
            crate, item = crates.definitions[key]
            if _is_sealed(crates, crate.keys, item["inner"]["trait"]):
                return True
    return False


def _impl(scope: Scope, impl: Json) -> Promises:
    if impl["blanket_impl"] or impl["is_negative"]:
        return
    scope = scope.within(impl["generics"])
    subject, demands = scope.type(impl["for"]), scope.demands(impl["generics"])
    scope = scope.binding("Self", subject)
    items = [scope.crate.items[id] for id in impl["items"]]
    if impl["trait"]:
        trait = scope.path(impl["trait"])
        if PRIVATE in trait + subject or trait.split("::")[-1] in UNSTABLE_TRAITS:
            return
        yield f"impl {trait} for {subject}", demands
        # The trait itself fixes the signatures of the other items.
        items = [item for item in items if "assoc_type" in item["inner"]]
        subject = f"<{subject} as {trait}>"
    if PRIVATE not in subject:
        for item in items:
            yield from _item(scope, f"{subject}::{item['name']}", item, frozenset(demands))


def _own_paths(crates: Crates) -> dict[Key, list[str]]:
    """A type from outside keeps the name that it has there, whoever re-exports it."""
    return {key: paths for key, paths in crates.paths.items() if key in crates.definitions}
