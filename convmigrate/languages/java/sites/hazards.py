"""Whether writing a conversion down would change something else."""

from __future__ import annotations

from itertools import combinations
from typing import Final

from convmigrate.languages.java.checker.inference import spread
from convmigrate.languages.java.checker.members import Candidate, Candidates
from convmigrate.languages.java.checker.typer import Typer
from convmigrate.languages.java.code.expressions import (
    Binary,
    Call,
    Cast,
    Conditional,
    Expression,
    Index,
    Lambda,
    Literal,
    Name,
    Parenthesised,
    Prefix,
    This,
    Typed,
    bare,
)
from convmigrate.languages.java.library.classfile import VOLATILE
from convmigrate.languages.java.symbols.types import (
    UNKNOWN,
    Primitive,
    Type,
    Variable,
    number_in,
    substitute,
)

# With more casts than this in one call, their combinations are not tried.
_MAX_OTHER_CASTS: Final = 6


def may_change_overload(typer: Typer, call: Call, index: int, target: Primitive) -> bool:
    """Whether a cast in that argument, alone or with casts of others, may select another method.

    The cast widens. So it can only make a rival applicable by boxing, which the first phase never does.
    """
    choice = typer.calls.choice(call)
    if len(choice.methods) != 1:
        return True
    chosen = choice.methods[0]
    rivals = [each for each in choice.possible if each is not chosen]
    offered = [type for each in rivals for type in _parameters_at(each, index)]
    if isinstance(bare(call.arguments[index]), Lambda):
        functions = filter(None, map(typer.functions.function_type, offered))
        return any(each.result is not target and number_in(each.result) is target for each in functions)
    if choice.is_strict or all(isinstance(each, Primitive) for each in offered):
        return False
    parameters = typer.calls.signature(call, None).parameters
    others = [
        at
        for at, (argument, parameter) in enumerate(zip(call.arguments, parameters, strict=True))
        if at != index and isinstance(parameter, Primitive) and typer.type_of(argument) is not parameter
    ]
    # Only the casts that a rival could box count: the rest just rule rivals out.
    others = [at for at in others if any(_may_box(each, at) for each in rivals)]
    if len(others) > _MAX_OTHER_CASTS:
        return True
    for count in range(len(others) + 1):
        for together in combinations(others, count):
            arguments = list(call.arguments)
            arguments[index] = Typed(target)
            for at in together:
                arguments[at] = Typed(parameters[at])
            trial = Call(None, call.name, arguments, call.scope)
            trial.type_arguments = call.type_arguments
            if typer.overloads.choose(Candidates(choice.possible, True), trial).methods != [chosen]:
                return True
    return False


def _parameters_at(candidate: Candidate, index: int) -> list[Type]:
    """With variable arity, that is an array's element, since no number converts to the array."""
    declared = candidate.method.parameters
    listed = spread(declared, index + 1) if candidate.method.varargs else declared
    return [substitute(each, candidate.mapping) for each in listed[index : index + 1]]


def _may_box(candidate: Candidate, index: int) -> bool:
    return not all(isinstance(each, Primitive) for each in _parameters_at(candidate, index))


def keeps_common_type(typer: Typer, arms: list[Expression], arm: Expression, common: Primitive) -> bool:
    """`c ? 'a' : s` is an int, but `c ? (int) 'a' : s` is a short, which holds that constant."""
    constants = [each for each in arms if typer.constants.of(each) is not None]
    if arm not in constants:
        return True
    for cast in ([arm], constants):
        trial = [Literal(common, typer.constants.of(each)) if each in cast else each for each in arms]
        if typer.common_type(trial) is not common:
            return False
    return True


def why_not_repeatable(typer: Typer, expression: Expression) -> str | None:
    """What is wrong with evaluating an expression twice in a row, if anything is."""
    if isinstance(expression, Name):
        meaning = typer.meaning(expression)
        if isinstance(meaning, Variable) and meaning.flags & VOLATILE:
            return "is volatile, or goes through a volatile field"
        if isinstance(meaning, Variable) and meaning.type is UNKNOWN:
            return "uses a variable that is not known"
    elif isinstance(expression, Index) and typer.type_of(expression.right) is UNKNOWN:
        return "has an index whose type is not known"
    elif isinstance(expression, Binary):
        if not isinstance(typer.type_of(expression), Primitive):
            return "may have side effects"
    elif not isinstance(expression, This | Typed | Parenthesised | Cast | Prefix | Index | Conditional):
        return "may have side effects"
    for operand in expression.operands():
        reason = why_not_repeatable(typer, operand)
        if reason is not None:
            return reason
    return None
