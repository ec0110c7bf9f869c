"""Turns the places where a number may be converted into conversions, counts and gaps."""

from __future__ import annotations

from collections.abc import Iterator

from tree_sitter import Node

from convmigrate.core.conversion import (
    ARGUMENT,
    ASSIGNMENT,
    CASE,
    COMPARISON,
    COMPOUND,
    CONDITIONAL,
    INDEX,
    INITIALIZER,
    OPERAND,
    RETURN,
    Conversion,
)
from convmigrate.core.frontend import Interest
from convmigrate.core.value import Value, converts, operation
from convmigrate.languages.java.checker.arithmetic import COMPARISONS, SHIFTS
from convmigrate.languages.java.checker.typer import Typer
from convmigrate.languages.java.code.expressions import (
    Assignment,
    Binary,
    Call,
    Expression,
    Lambda,
    MethodReference,
    Parenthesised,
    bare,
)
from convmigrate.languages.java.sites.fixes import (
    ArgumentSite,
    ArmSite,
    CastSite,
    CompoundSite,
    ElementSite,
    ReferenceSite,
)
from convmigrate.languages.java.sites.values import describe
from convmigrate.languages.java.symbols.scopes import SourceVariable
from convmigrate.languages.java.symbols.types import (
    BYTE,
    CHAR,
    INT,
    NUMBERS,
    SHORT,
    UNKNOWN,
    VOID,
    Primitive,
    Type,
    number_in,
    promoted,
    unboxed,
)

_CONTEXTS = (INITIALIZER, ASSIGNMENT, ARGUMENT, RETURN, INDEX, CASE, OPERAND, COMPARISON, CONDITIONAL)


def wants_only_compounds(interest: Interest) -> bool:
    """Outside `op=`, Java only widens, or narrows a constant that fits."""
    return not interest.may_flag_exact_constants() and not any(
        interest.may_flag(context, source.numeric, target.numeric)
        for context in _CONTEXTS
        for source in NUMBERS
        for target in NUMBERS
        if source.widens_to(target)
    )


def _trusted(type: Type, target: Type) -> Type:
    """Only a number goes into a primitive number. Any other type there is a mistake, which must show."""
    return UNKNOWN if isinstance(target, Primitive) and not number_in(type) else type


class Target:
    """What an expression is converted to. It is, or is a result of, the argument at `index` of `call`."""

    def __init__(self, type: Type, context: str, call: Call | None = None, index: int = 0) -> None:
        self.type = type
        self.context = context
        self.call = call
        self.index = index


class Collector:
    """untyped  the expression at each site with a type that is not known"""

    def __init__(self, typer: Typer, interest: Interest, only_compounds: bool) -> None:
        self.conversions: list[Conversion] = []
        self.sites = 0
        self.untyped: list[Expression] = []
        self._typer = typer
        self._interest = interest
        self._only_compounds = only_compounds

    def _numbers(self, at: Expression, *types: Type) -> list[Primitive]:
        """Counts a site if all these types may be numbers, and gives them if they all are."""
        numbers = []
        for each in types:
            plain = unboxed(each)
            if isinstance(plain, Primitive) and plain.rank:
                numbers.append(plain)
            elif plain is not UNKNOWN:
                return []
        self.sites += 1
        if len(numbers) < len(types):
            self.untyped.append(at)
            return []
        return numbers

    def _add(self, context: str, site: CastSite, peer: Expression | None = None) -> Conversion | None:
        source, target = site.source, site.target
        value = describe(site.expression, source, self._typer)
        if not converts(value, target.numeric):
            return None
        peer_type = peer and number_in(self._typer.type_of(peer))
        peer_value = describe(peer, peer_type, self._typer) if peer and peer_type else None
        conversion = Conversion(context, value, target.numeric, site, peer_value)
        conversion.parenthesised = isinstance(site.expression, Parenthesised)
        self.conversions.append(conversion)
        return conversion

    def _may_flag(self, context: str, source: Primitive, target: Primitive) -> bool:
        return self._interest.may_flag(context, source.numeric, target.numeric)

    def assigned(self, expression: Expression, target: Target) -> None:
        if self._only_compounds or isinstance(bare(expression), Lambda | MethodReference):
            return
        typer = self._typer
        numbers = self._numbers(expression, _trusted(typer.type_of(expression), target.type), target.type)
        if not numbers:
            return
        source, number = numbers
        widens = source.widens_to(number) if number is target.type else source is number
        if not (widens or self._is_fitting_constant(expression, number)):
            # javac would reject this, so one of the types cannot be trusted.
            self.untyped.append(expression)
        elif self._may_flag(target.context, source, number):
            if target.call is None:
                self._add(target.context, CastSite(typer, expression, source, number))
            else:
                site = ArgumentSite(typer, expression, source, number, target.call, target.index)
                self._add(target.context, site)

    def _is_fitting_constant(self, expression: Expression, target: Primitive) -> bool:
        """JLS 5.2 lets it narrow."""
        if self._typer.type_of(expression) not in (BYTE, SHORT, CHAR, INT) or target.rank > INT.rank:
            return False
        constant = self._typer.constants.of(expression)
        return constant is not None and target.numeric.holds(constant)

    def operands(self, binary: Binary) -> None:
        operator, typer = binary.operator, self._typer
        if self._only_compounds or operator in SHIFTS or operator in ("&&", "||"):
            return
        types = typer.type_of(binary.left), typer.type_of(binary.right)
        if operator in ("==", "!=") and not any(
            each is UNKNOWN or isinstance(each, Primitive) for each in types
        ):
            return
        numbers = self._numbers(binary, *types)
        if numbers:
            common = promoted(*numbers)
            context = COMPARISON if operator in COMPARISONS else OPERAND
            for operand, number, peer in zip(
                binary.operands(), numbers, (binary.right, binary.left), strict=True
            ):
                if self._may_flag(context, number, common):
                    self._add(context, CastSite(typer, operand, number, common), peer)

    def arms(self, expression: Expression, target: Target | None) -> None:
        """Those of a `?:` or a switch expression that has a type of its own."""
        if self._only_compounds:
            return
        typer = self._typer
        arms = typer.arms(expression)
        numbers = self._numbers(expression, *map(typer.type_of, arms))
        common = typer.type_of(expression)
        if numbers and common is UNKNOWN:
            self.untyped.append(expression)
        if not isinstance(common, Primitive):
            return
        expected = number_in(target.type) if target else None
        for index, number in enumerate(numbers):
            if self._may_flag(CONDITIONAL, number, common):
                site = ArmSite(typer, arms[index], number, common, arms)
                conversion = self._add(CONDITIONAL, site, arms[index - 1])
                if conversion is not None and expected is not None:
                    conversion.expected = expected.numeric

    def compound(self, assignment: Assignment) -> None:
        typer, right = self._typer, assignment.right
        left_type = typer.type_of(assignment.left)
        if assignment.operator in SHIFTS or not (number_in(left_type) or unboxed(left_type) is UNKNOWN):
            return
        numbers = self._numbers(assignment, left_type, _trusted(typer.type_of(right), left_type))
        if not numbers:
            return
        target, source = numbers
        if promoted(source) is INT and not source.widens_to(target) and typer.constants.is_undecided(right):
            self.untyped.append(assignment)
            return
        computed, value = promoted(target, source), describe(right, source, typer)
        if computed is target and not converts(value, target.numeric):
            return
        result = operation(assignment.operator, computed.numeric, [Value(target.numeric), value])
        conversion = Conversion(
            COMPOUND, result, target.numeric, CompoundSite(typer, assignment, source, target)
        )
        # javac's lint passes over boxed operands.
        conversion.compiler_warns = (
            left_type is target
            and typer.type_of(right) is source
            and not (source.widens_to(target) or self._is_fitting_constant(right, target))
        )
        self.conversions.append(conversion)

    def element(self, variable: SourceVariable, iterated: Expression, loop: Node) -> None:
        """The variable of an enhanced `for`."""
        if self._only_compounds:
            return
        typer = self._typer
        element = typer.element_type(typer.type_of(iterated))
        numbers = self._numbers(iterated, element, typer.variable_type(variable))
        if numbers and numbers[0] is not numbers[1] and numbers[0].widens_to(numbers[1]):
            site = ElementSite(typer, iterated, numbers[0], numbers[1], loop)
            self.conversions.append(
                Conversion(INITIALIZER, Value(numbers[0].numeric), numbers[1].numeric, site)
            )

    def method_reference(self, reference: MethodReference, interface: Type) -> None:
        if self._only_compounds:
            return
        for context, *types in self._passed_values(reference, interface):
            numbers = self._numbers(reference, *types)
            if numbers and numbers[0] is not numbers[1] and numbers[0].widens_to(numbers[1]):
                site = ReferenceSite(self._typer, reference, numbers[0], numbers[1])
                self.conversions.append(
                    Conversion(context, Value(numbers[0].numeric), numbers[1].numeric, site)
                )

    def _passed_values(self, reference: MethodReference, interface: Type) -> Iterator[tuple[str, Type, Type]]:
        typer = self._typer
        function = typer.functions.function_type(interface)
        if function is None:
            yield RETURN, UNKNOWN, UNKNOWN
            return
        call = typer.functions.as_call(reference, function.parameters)
        signature = typer.calls.signature(call, None if function.result is VOID else function.result)
        for argument, parameter in zip(call.arguments, signature.parameters, strict=True):
            yield ARGUMENT, typer.type_of(argument), parameter
        yield RETURN, signature.result, function.result
