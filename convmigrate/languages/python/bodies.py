"""Definitions and imports, and the order in which the bodies of a file are read."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import Final

import libcst as cst
from libcst.helpers import get_full_name_for_node

from convmigrate.languages.python import builtin_api, facts
from convmigrate.languages.python.facts import NONE, UNKNOWN, Class, Fact, Function, Imported, Instance
from convmigrate.languages.python.flow import Flow
from convmigrate.languages.python.memory import Summary, merged
from convmigrate.languages.python.stores import COMPILED, Sites
from convmigrate.languages.python.syntax import ParsedFile
from convmigrate.languages.python.variables import Imports, Variables, imported

# Each round carries facts one step further: from a function's result to an attribute, say.
_MAX_ROUNDS: Final = 8
_PROPERTIES: Final = (Imported("builtins.property"), Imported("functools.cached_property"))
_WITHOUT_SELF: Final = (Imported("builtins.staticmethod"), Imported("builtins.classmethod"))
_CLASS_HOOKS: Final = ("__new__", "__init_subclass__", "__class_getitem__")

_Deferred = cst.FunctionDef | cst.Lambda | cst.GeneratorExp
_Comprehension = cst.ListComp | cst.SetComp | cst.DictComp | cst.GeneratorExp


@dataclass(frozen=True, slots=True)
class _Context:
    """What a body that runs later takes from where it stands: `self`, or a generator's first item."""

    first: Fact = UNKNOWN
    property_of: Class | None = None
    obstacle: str = ""


class _Body(Flow):
    def __init__(self, variables: Variables, sites: Sites) -> None:
        super().__init__(variables, sites)
        self.deferred: dict[_Deferred, _Context] = {}

    def on_Import(self, node: cst.Import) -> None:
        self.variables.imports.blocks[node] = self.block
        for alias in node.names:
            package = alias.evaluated_name.partition(".")[0]
            self.variables.imports.packages.add(package)
            module = alias.evaluated_name if alias.asname else package
            self.bind(alias.evaluated_alias or package, alias, imported(module))

    def on_ImportFrom(self, node: cst.ImportFrom) -> None:
        self.variables.imports.blocks[node] = self.block
        module = "." * len(node.relative) + ((node.module and get_full_name_for_node(node.module)) or "")
        self.variables.imports.packages.add(module.partition(".")[0])
        if isinstance(node.names, cst.ImportStar):
            self.variables.import_all(module, node)
            return
        for alias in node.names:
            name = alias.evaluated_name
            self.bind(alias.evaluated_alias or name, alias, imported(f"{module}.{name}"))

    def on_TypeAlias(self, node: cst.TypeAlias) -> None:
        self.bind(node.name.value, node.name, UNKNOWN if node.type_parameters else self.evaluate(node.value))

    def on_ClassDef(self, node: cst.ClassDef) -> None:
        for decorator in node.decorators:
            self.evaluate(decorator.decorator)
        bases = [self.evaluate(base.value) for base in (*node.bases, *node.keywords)]
        defined = Class(node, tuple(map(facts.kept, bases)))
        outer, self.enclosing = self.enclosing, defined
        with self.variables.inside(self.variables.parsed.scope(node.body.body[0])):
            self.run(node.body)
        self.enclosing = outer
        self.bind(node.name.value, node.name, defined)

    def on_FunctionDef(self, node: cst.FunctionDef) -> None:
        decorators = [self.evaluate(each.decorator) for each in node.decorators]
        self._defaults(node.params)
        owner = self.enclosing
        has_self = node.name.value not in _CLASS_HOOKS and not any(
            each in _WITHOUT_SELF for each in decorators
        )
        is_property = len(decorators) == 1 and decorators[0] in _PROPERTIES
        self.deferred[node] = _Context(
            Instance(owner) if owner and has_self else UNKNOWN,
            owner if is_property else None,
            COMPILED if any(map(self._compiles, node.decorators)) else self.sites.obstacle,
        )
        self.bind(node.name.value, node.name, UNKNOWN if decorators else Function(node))

    def _compiles(self, decorator: cst.Decorator) -> bool:
        """Projects often wrap Numba's decorators in their own."""
        name = get_full_name_for_node(decorator.decorator) or ""
        return "jit" in name or "numba" in name or "numba" in self.variables.imports.packages

    def on_Lambda(self, node: cst.Lambda) -> Fact:
        self._defaults(node.params)
        self.deferred[node] = _Context(obstacle=self.sites.obstacle)
        return UNKNOWN

    def _defaults(self, parameters: cst.Parameters) -> None:
        for parameter in _named(parameters):
            if parameter.default:
                self.evaluate(parameter.default)

    def on_GeneratorExp(self, node: cst.GeneratorExp) -> Fact:
        item = builtin_api.item_of(self.evaluate(node.for_in.iter))
        self.deferred[node] = _Context(item, obstacle=self.sites.obstacle)
        return UNKNOWN

    def on_ListComp(self, node: _Comprehension) -> Fact:
        item = builtin_api.item_of(self.evaluate(node.for_in.iter))
        outer, self.enclosing = self.enclosing, None
        with self.variables.inside(self.variables.parsed.scope(node.for_in.target)):
            self._comprehend(node, item)
        self.enclosing = outer
        return UNKNOWN

    on_SetComp = on_DictComp = on_ListComp

    def _comprehend(self, node: _Comprehension, item: Fact) -> None:
        clause: cst.CompFor | None = node.for_in
        while clause:
            self.assign(clause.target, UNKNOWN if clause.asynchronous else item)
            for condition in clause.ifs:
                self.evaluate(condition.test)
            clause = clause.inner_for_in
            item = builtin_api.item_of(self.evaluate(clause.iter)) if clause else UNKNOWN
        for part in (node.key, node.value) if isinstance(node, cst.DictComp) else (node.elt,):
            self.evaluate(part)

    def read(self, node: cst.Module | _Deferred, context: _Context) -> None:
        self.sites.obstacle = context.obstacle
        if isinstance(node, cst.Module):
            self.run(node)
        elif isinstance(node, cst.GeneratorExp):
            self._comprehend(node, context.first)
        elif isinstance(node, cst.Lambda):
            self._parameters(node.params, UNKNOWN)
            self.evaluate(node.body)
        else:
            self._parameters(node.params, context.first)
            self.run(node.body)
            self._summarise(node, context)
        self.frame.exit = merged(self.frame.exit, self.frame.state)
        self.foreign.publish()
        self.variables.summary.publish(self.frame.variables)

    def _promise(self, annotation: cst.Annotation | None) -> Fact:
        """A signature's annotations belong to the scope around the function."""
        with self.variables.inside(self.frame.scope.parent, runs_now=False):
            return self.annotations.promise(annotation)

    def _parameters(self, parameters: cst.Parameters, first: Fact) -> None:
        positional = [*parameters.posonly_params, *parameters.params]
        for parameter in _named(parameters):
            fact = self._promise(parameter.annotation)
            if positional and parameter is positional[0] and not parameter.annotation:
                fact = first
            if isinstance(parameter.default, cst.Name) and parameter.default.value == "None":
                fact = facts.maybe(fact, none=True)
            self.bind(parameter.name.value, parameter.name, fact)
        for rest in (parameters.star_arg, parameters.star_kwarg):
            if isinstance(rest, cst.Param):
                self.bind(rest.name.value, rest.name, UNKNOWN)

    def _summarise(self, node: cst.FunctionDef, context: _Context) -> None:
        if node.asynchronous or self.frame.scope in self.variables.parsed.generators:
            return
        promise = self._promise(node.returns)
        if context.property_of:
            self.classes.declare(context.property_of, node.name.value, node, promise)
        results = [*self.returned.values(), *([] if self.frame.state is None else [NONE])]
        is_method = context.first is not UNKNOWN
        found = promise if is_method else facts.join_all(results)
        is_vague = not isinstance(found, facts.Number) or found.dtype.doubt
        self.variables.summary.write(
            ("returns", node), node, promise if is_vague and promise is not UNKNOWN else found
        )


def _named(parameters: cst.Parameters) -> list[cst.Param]:
    return [*parameters.posonly_params, *parameters.params, *parameters.kwonly_params]


def find_sites(parsed: ParsedFile) -> tuple[Sites, Imports]:
    summary, imports = Summary(), Imports()
    for _ in range(_MAX_ROUNDS):
        sites = _read_round(parsed, summary, imports)
        if summary.finish_round():
            break
    return sites, imports


def _read_round(parsed: ParsedFile, summary: Summary, imports: Imports) -> Sites:
    """Outer bodies come first, so that their variables are known to the bodies inside them."""
    sites = Sites()
    pending: deque[tuple[cst.Module | _Deferred, _Context]] = deque([(parsed.module, _Context())])
    while pending:
        node, context = pending.popleft()
        if isinstance(node, cst.Module):
            scope = parsed.scope(node)
        else:
            scope = parsed.scope(node.for_in.target if isinstance(node, cst.GeneratorExp) else node.body)
        body = _Body(Variables(parsed, summary, imports, scope), sites)
        body.read(node, context)
        pending.extend(body.deferred.items())
    return sites
