"""The built-in models and controllers, typeset from their files.

The formulas go from Python's syntax tree straight to TeX. symengine would reorder their terms.
"""

import ast

from swinglab import Controller, Model
from swinglab.equations.texts import document_of
from swinglab.support.defaults import CONTROLLERS, MODELS

# Any other name is set upright, as it is written.
SYMBOLS = {
    "phase": r"\theta",
    "frequency": r"\omega",
    "power": "P",
    "coupling": "K",
    "damping": r"\alpha",
    "response": "u",
    "p_out": r"p_\mathrm{out}",
    "q_out": r"q_\mathrm{out}",
    "i_p": "i_p",
    "i_q": "i_q",
    "gain": "g",
    "delay": r"\tau",
    "pi": r"\pi",
    "voltage": "E",
    "voltage_time": "m_v",
    "field_voltage": "E_f",
    "reactance": "X",
    "voltage_droop": "k_q",
    "latency": r"\ell",
    "correction": "c",
}

# How tightly a piece of TeX binds. It gets brackets where its place needs a tighter one.
SUM, NEGATIVE, PRODUCT, POWER, ATOM = range(5)


def models() -> str:
    return "\n\n".join(_section(Model.load(name)) for name in MODELS)


def controllers() -> str:
    return "\n\n".join(_section(Controller.load(name)) for name in CONTROLLERS)


def _section(equations: Model | Controller) -> str:
    document = document_of(equations)
    if isinstance(equations, Model):
        rows = [rf"{_rate('phase')} &= {_symbol('frequency')}"]
    else:
        rows = [rf"a_\mathrm{{control}} &= {tex(document.head)}"]
    rows += [f"{_rate(name)} &= {tex(formula)}" for name, formula in document.rates.items()]
    own = [f"${_symbol(name)}$ is the variable `{name}`." for name in document.variables]
    own += [
        f"${_symbol(name)}$ is the parameter `{name}`, which is {value:g} by default."
        for name, value in document.parameters.items()
    ]
    parts = [
        f"### {equations.name}",
        f"{equations.description}.",
        "$$\n\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}\n$$",
        " ".join(own),
        f"```toml\n{equations.text}```",
    ]
    return "\n\n".join(filter(None, parts))


def tex(formula: str) -> str:
    return _bound(ast.parse(formula, mode="eval").body, SUM)


def _symbol(name: str) -> str:
    return SYMBOLS.get(name) or r"\mathrm{" + name.replace("_", r"\_") + "}"


def _rate(name: str) -> str:
    return rf"\dot{{{_symbol(name)}}}"


def _bound(node: ast.expr, needed: int) -> str:
    text, binding = _typeset(node)
    return text if binding >= needed else rf"\left({text}\right)"


def _typeset(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Name(id=name):
            return _symbol(name), ATOM
        case ast.Constant(value=number):
            digits, _, exponent = repr(number).partition("e")
            return (
                (rf"{digits} \cdot 10^{{{int(exponent)}}}", PRODUCT) if exponent else (digits, ATOM)
            )
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return f"-{_bound(operand, PRODUCT)}", NEGATIVE
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as sign, right=right):
            operator = "+" if isinstance(sign, ast.Add) else "-"
            return f"{_bound(left, SUM)} {operator} {_bound(right, PRODUCT)}", SUM
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            first, second = _bound(left, NEGATIVE), _bound(right, PRODUCT)
            gap = r" \cdot " if second[0].isdigit() else r" \, "
            return first + gap + second, NEGATIVE if first.startswith("-") else PRODUCT
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            above, binding = _typeset(left)
            below = _bound(right, SUM)
            if binding == NEGATIVE:
                return rf"-\frac{{{above[1:]}}}{{{below}}}", NEGATIVE
            return rf"\frac{{{above}}}{{{below}}}", PRODUCT
        case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
            return f"{{{_bound(base, ATOM)}}}^{{{_bound(exponent, SUM)}}}", POWER
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return _call(name, arguments)
    raise ValueError(f"Cannot typeset {ast.unparse(node)}.")


def _call(name: str, arguments: list[ast.expr]) -> tuple[str, int]:
    inner = ", ".join(_bound(argument, SUM) for argument in arguments)
    match name, arguments:
        case "past", [variable, lag]:
            return f"{_bound(variable, ATOM)}(t - {_bound(lag, PRODUCT)})", ATOM
        case "neighbour_difference", _:
            return rf"\sum_j \left({inner}_j - {inner}\right)", PRODUCT
        case "sqrt", _:
            return rf"\sqrt{{{inner}}}", POWER
        case "abs", _:
            return rf"\left|{inner}\right|", ATOM
    return rf"\{name}\left({inner}\right)", POWER
