"""The examples in the README, the docs and the docstrings run, and print what they show."""

import doctest
import importlib
import inspect
import os
import pkgutil
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import ROOT, run

import singbridge
from singbridge.cli.arguments import EXAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_python_examples(page):
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    result = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("page", pages_with("console"))
def test_shell_examples(page, tmp_path):
    for session in "".join(blocks(page, "console")).split("$ ")[1:]:
        command, _, expected = session.partition("\n")
        output = subprocess.run(
            command,
            shell=True,
            cwd=tmp_path,
            env=ENVIRONMENT,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ).stdout
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), f"{command}\n{output}"


def test_docstrings():
    """They run after `from singbridge import *`."""
    names = [module.name for module in pkgutil.walk_packages(singbridge.__path__, "singbridge.")]
    public = {name: getattr(singbridge, name) for name in singbridge.__all__}
    runner = doctest.DocTestRunner()
    for name in ["singbridge", *names]:
        for test in doctest.DocTestFinder().find(importlib.import_module(name), globs=public):
            if shutil.which("dot") or not test.name.endswith(".svg"):
                runner.run(test)
    assert (runner.tries > 60, runner.failures) == (True, 0)


def test_each_public_call_has_an_example():
    calls = {name: getattr(singbridge, name) for name in singbridge.__all__}
    for name, kind in list(calls.items()):
        members = inspect.getmembers(kind, inspect.isroutine) if inspect.isclass(kind) else ()
        calls |= {f"{name}.{member}": call for member, call in members if member[0] != "_"}
    ours = {
        n: c
        for n, c in calls.items()
        if inspect.isroutine(c) and "singbridge" in str(getattr(c, "__module__", ""))
    }
    assert [name for name, call in ours.items() if ">>>" not in call.__doc__] == []


@pytest.mark.parametrize("command", EXAMPLES)
def test_the_examples_of_help_run(command):
    shown = run(command, "--help").stdout
    for line in EXAMPLES[command]:
        assert line in shown
        assert (
            subprocess.run(line, shell=True, env=ENVIRONMENT, capture_output=True).returncode == 0
        )


def test_the_notebook_runs_in_a_kernel(monkeypatch):
    monkeypatch.setenv("PATH", ENVIRONMENT["PATH"])
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    NotebookClient(notebook, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not any(output.output_type in ("error", "stream") for output in outputs)
    assert sum("text/latex" in output.data for output in outputs) > 5


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_the_whole_public_surface():
    reference = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in singbridge.__all__ if name not in reference] == []
