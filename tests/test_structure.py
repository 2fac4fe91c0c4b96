"""The shape of the code: which way imports point, and that each step and joint is described wherever it must be."""

import ast
import graphlib
import inspect
from dataclasses import dataclass
from importlib import import_module

import pytest

import cadlink
from cadlink.construction.steps.group import Release
from cadlink.construction.steps.step import Found, Step
from cadlink.drawing.joints import kinds as joint_kinds
from cadlink.drawing.joints.joint import JointDrawing
from cadlink.drawing.polygons.steps import TWINS
from cadlink.drawing.steps import kinds as step_kinds
from cadlink.mechanism.joints.hinge import Hinge
from cadlink.mechanism.joints.joint import Joint
from tests.support.files import ROOT

ORDER = "geometry mechanism construction kinematics analysis synthesis checking drawing formats api editor cli".split()  # noqa: SIM905
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "cadlink").rglob("*.py")
    if path.name != "__init__.py"
}


def imports(module):
    """Wherever they stand: at the top, in a function, or only for the type checker."""
    found = set()
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom):
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return found & TREES.keys()


def package(module):
    return module.split(".")[1]


def concrete(base):
    kinds = {kind for child in base.__subclasses__() for kind in concrete(child)}
    is_ours = base.__module__.startswith("cadlink.")
    return kinds | ({base} if is_ours and not inspect.isabstract(base) else set())


def test_imports_only_point_up_the_list():
    rank = {name: index for index, name in enumerate(ORDER)}
    ranked = [module for module in TREES if package(module) in rank]
    assert [(m, each) for m in ranked for each in imports(m) if rank.get(package(each), 0) > rank[package(m)]] == []


def test_no_files_import_each_other_in_a_circle():
    order = graphlib.TopologicalSorter({module: imports(module) for module in TREES}).static_order()
    assert len(list(order)) == len(TREES)


def test_the_command_line_and_the_editor_use_only_public_members():
    for module in (module for module in TREES if package(module) in ("cli", "editor")):
        assert {package(each) for each in imports(module)} <= {
            "api",
            "cli",
            "editor",
            "formats",
            "errors",
            "words",
            "force_units",
            "version",
        }
        members = [node for node in ast.walk(TREES[module]) if isinstance(node, ast.Attribute)]
        others = [node.attr for node in members if ast.unparse(node.value) != "self"]
        private = [name for name in others if name.startswith("_") and not name.endswith("__")]
        # A named tuple's own methods are public, despite their underscore.
        assert set(private) <= {"_asdict", "_replace"}, module


def test_only_the_drawings_of_steps_ask_what_kind_a_step_is():
    allowed = ("cadlink.construction.", "cadlink.drawing.")
    kinds = {kind.__module__ for kind in concrete(Step)}
    assert [module for module in TREES if not module.startswith(allowed) and imports(module) & kinds] == []


def test_small_constants_of_the_solver_are_named():
    for module in (module for module in TREES if package(module) in ("construction", "kinematics")):
        functions = [node for node in ast.walk(TREES[module]) if isinstance(node, ast.FunctionDef)]
        numbers = [node.value for each in functions for node in ast.walk(each) if isinstance(node, ast.Constant)]
        assert [number for number in numbers if isinstance(number, float) and 0 < number < 0.1] == [], module


def test_every_step_and_joint_has_a_drawing():
    # A release stands only inside a group, which draws it.
    assert concrete(Step) - {Release} == set(step_kinds.DRAWINGS)
    assert concrete(Step) - {Release} == set(TWINS)
    for module in (ROOT / "cadlink" / "mechanism" / "joints").glob("*.py"):
        import_module(f"cadlink.mechanism.joints.{module.stem}")
    assert {joint.__name__ for joint in concrete(Joint) - {Hinge}} == set(joint_kinds.DRAWINGS)
    assert all(issubclass(joint_kinds.drawing_of(kind), JointDrawing) for kind in joint_kinds.DRAWINGS)


def test_an_unknown_step_or_joint_is_an_error():
    @dataclass(frozen=True, eq=False)
    class Guess(Step):
        finds, loci, run, failure = Found(), (), None, None

    class Glue(Joint):
        constraints, freedoms_taken, inverted = (), 3, None

    with pytest.raises(NotImplementedError, match="Guess has no drawing"):
        step_kinds.step_drawing(Guess("ground"), None, None)
    with pytest.raises(NotImplementedError, match="Glue has no drawing"):
        joint_kinds.joint_drawing(Glue("glue"), None)


@pytest.mark.parametrize("word", ["anywhere", "limit position", "never closes", "disagree"])
def test_no_decision_reads_a_message(word):
    text = cadlink.load("triple-rocker").to_toml()
    renamed = text.replace('"B"', f'"{word}"').replace("\nB =", f'\n"{word}" =')
    renamed = renamed.replace("\nA-B =", f'\n"A-{word}" =').replace("\nO4-B =", f'\n"O4-{word}" =')
    usual, other = (cadlink.loads(each).solve({"theta2": 180}).problem() for each in (text, renamed))
    assert word in other
    assert other == usual.replace("B", word)
