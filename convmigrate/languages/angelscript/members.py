"""What a class has, by itself and by inheritance."""

from __future__ import annotations

from typing import Final

from convmigrate.core.limits import LimitError
from convmigrate.languages.angelscript.declarations import (
    ADD_ON,
    DERIVED_FROM,
    SCRIPT,
    Declaration,
    Function,
    TypeDeclaration,
    Viewpoint,
)
from convmigrate.languages.angelscript.directives import exclusive
from convmigrate.languages.angelscript.module import Family, Module, bindings_of
from convmigrate.languages.angelscript.types import OBJECT, UNKNOWN, Signature, Type

# Far above real code, and it ends the growth of a template that derives from a larger instance of itself.
MAX_ANCESTORS: Final = 500


def lineage(module: Module, type: Type) -> list[Type]:
    """The type, its mixins, and then its bases and interfaces, nearest first. Unknown ones are listed too."""
    return _family(module, type).lineage


def names_in(module: Module, type: Type) -> set[str]:
    return _family(module, type).names


def _family(module: Module, type: Type) -> Family:
    cache_key = (type.key, type.name, type.declarations)
    family = module.families.get(cache_key)
    if family is None:
        found, seen = [type], {type.key}
        for each in found:
            for base in sorted(_bases(module, each), key=lambda base: not has_keyword(base, "mixin")):
                if base.key not in seen:
                    seen.add(base.key)
                    found.append(base)
            if len(found) > MAX_ANCESTORS:
                raise LimitError(f"a class has more than {MAX_ANCESTORS} bases and interfaces above it")
        names = {name for each in found for declaration in each.declarations for name in declaration.members}
        family = module.families[cache_key] = Family(found, names, {})
    return family


def _bases(module: Module, type: Type) -> list[Type]:
    resolved = (
        module.resolve(base, each.viewpoint, bindings_of(each, type.arguments))
        for each in type.declarations
        for base in each.bases
    )
    return [each for each in resolved if each.kind is OBJECT or each.kind is UNKNOWN]


def has_keyword(type: Type, keyword: str) -> bool:
    return bool(type.declarations) and type.declarations[0].keyword == keyword


def is_scripted(type: Type) -> bool:
    return bool(type.declarations) and type.declarations[0].viewpoint.unit.source == SCRIPT


def is_standard(type: Type) -> bool:
    return bool(type.declarations) and type.declarations[0].viewpoint.unit.source == ADD_ON


def derives_from(module: Module, type: Type, base: Type) -> bool:
    return any(each.key == base.key for each in lineage(module, type))


def unknown_base(module: Module, type: Type) -> Type | None:
    return next((each for each in lineage(module, type) if each.kind is UNKNOWN), None)


def own_members(type: Type, name: str, viewpoint: Viewpoint) -> list[Declaration]:
    found = [member for each in type.declarations for member in each.members.get(name, ())]
    if viewpoint.conditions:
        return [each for each in found if not exclusive(each.viewpoint.conditions, viewpoint.conditions)]
    return found


def own_functions(module: Module, type: Type, name: str, viewpoint: Viewpoint) -> list[Signature]:
    found = own_members(type, name, viewpoint)
    return [module.signature(each, type.arguments) for each in found if isinstance(each, Function)]


def methods(module: Module, type: Type, name: str, viewpoint: Viewpoint) -> list[Signature]:
    """Unlike in C++, a method hides only the inherited one that it overrides."""
    family, key = _family(module, type), (name, type.const, viewpoint.conditions)
    found = family.methods.get(key)
    if found is None:
        found = []
        for ancestor in family.lineage if name in family.names else ():
            overridden = {each.key for each in found}
            found += [
                each
                for each in own_functions(module, ancestor, name, viewpoint)
                if each.key not in overridden
            ]
        found = family.methods[key] = [each for each in found if each.is_const and type.const] or found
    return found


def users_of_mixin(module: Module, mixin: TypeDeclaration) -> list[Type]:
    found = module.find(DERIVED_FROM + mixin.name)
    types = (module.type_of([each], each.name) for each in found)
    return [each for each in types if any(mixin in base.declarations for base in lineage(module, each)[1:])]
