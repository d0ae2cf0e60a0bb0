"""The parts of the site that are derived. `./run docs` checks the site as a whole."""

import re
from pathlib import Path

import pytest

import swinglab
from sitegen import api, commands, equations
from sitegen.links import fetched_addresses, from_docs_folder
from swinglab.cli.main import swinglab as program

ROOT = Path(__file__).parents[2]


def test_the_api_reference_has_every_public_name_once():
    entries = re.findall(
        r"^\.\. auto(?:function|class|exception):: ([\w.]+)", api.reference(), re.M
    )
    names = [entry.rpartition(".")[2] for entry in entries]
    public = [name for name in swinglab.__all__ if not name.startswith("__")]
    returned = ["OperatingPoint", "Profile", "Spectrum", "Step", "Traces"]
    assert sorted(names) == sorted(public + returned)


def test_bars_are_escaped_except_in_code():
    lines = ["The largest |ω| of `a | b`.", "    >>> a | b", "    ... | c", "", "|x|"]
    escaped = [r"The largest \|ω\| of `a | b`.", *lines[1:4], r"\|x\|"]
    assert api.without_accidental_markup(lines) == escaped


def test_the_command_reference_has_every_option_of_every_command_once():
    _, *parts = re.split(r"^## (.+)$", commands.reference(), flags=re.M)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    for name, command in program.commands.items():
        text = sections[f"swinglab {name}"]
        if commands.SHARED_HEADING.lower() in text:
            text += sections[commands.SHARED_HEADING]
        listed = re.findall(r"--[a-z-]+", " ".join(re.findall(r"^`(-.+)`\n: ", text, re.M)))
        declared = [flag for each in command.params for flag in each.opts + each.secondary_opts]
        assert sorted(listed) == sorted(flag for flag in declared if flag.startswith("--"))


@pytest.mark.parametrize(
    ("formula", "typeset"),
    [
        ("a - (b - c)", "a - (b - c)"),
        ("(a - b) - c * d", "a - b - c d"),
        ("a * (b + c) / d", "frac{a (b + c)}{d}"),
        ("-a * b / c * (d - a)", "-frac{a b}{c} (d - a)"),
        ("(-a + b) / c", "frac{-a + b}{c}"),
        ("-(a + b) / c", "-frac{(a + b)}{c}"),
        ("a - -b * c", "a - (-b c)"),
        ("a * -b", "a (-b)"),
        ("2 * 3e-7", "2 cdot 3 cdot 10^{-7}"),
        ("(-a) ** (b + c) - (a * b) ** 2", "{(-a)}^{b + c} - {(a b)}^{2}"),
        ("sqrt(a) * max(a, abs(b))", "sqrt{a} max(a, |b|)"),
        ("past(phase, latency + delay)", "theta(t - (ell + tau))"),
        ("neighbour_difference(frequency)", "sum_j (omega_j - omega)"),
    ],
)
def test_a_typeset_formula_keeps_its_meaning(formula, typeset):
    plain = re.sub(r"\\mathrm\{(\w)\}", r"\1", equations.tex(formula))
    assert re.sub(r"\\(left|right|, )?", "", plain) == typeset


def test_every_file_of_equations_is_typeset():
    for folder, page in (("models", equations.models()), ("controllers", equations.controllers())):
        files = sorted(file.stem for file in (ROOT / "resources" / folder).glob("*.toml"))
        assert sorted(re.findall(r"^### (.+)", page, re.M)) == files
    swing = r"\dot{\omega} &= u \, \left(P - p_\mathrm{out}\right) - \alpha \, \omega"
    assert swing in equations.models()


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]+\.md)", (ROOT / "README.md").read_text("utf-8")))
    pages = {page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md")}
    assert linked == pages - {"docs/index.md"}


def test_the_readmes_links_move_to_the_docs_folder():
    links = "[a](docs/a.md#b) [b](LICENSE) [c](#c) [d](https://example.org/d)"
    moved = "[a](a.md#b) [b](../LICENSE) [c](#c) [d](https://example.org/d)"
    assert from_docs_folder(links) == moved


def test_what_a_page_loads_is_told_from_what_it_links_to():
    page = """<a href="https://example.org/a"></a> <script src="_static/b.js"></script>
    <script defer src="https://example.org/c.js"></script> <link rel="x" href='//example.org/d'>
    <style>@import "http://example.org/e"; p { background: url(https://example.org/f) }</style>"""
    assert [found.rpartition("/")[2] for found in fetched_addresses(page)] == [
        "c.js",
        "d",
        "e",
        "f",
    ]


def test_the_citation_file_has_the_packages_version():
    lines = (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
    assert f"version: {swinglab.__version__}" in lines
