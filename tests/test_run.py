"""run.py, with the slow steps (making a venv, pip) replaced."""

import ast
import subprocess
import sys

import pytest

import run


@pytest.fixture
def steps(tmp_path, monkeypatch):
    for name, path in [("VENV", ""), ("PYTHON", "python"), ("STAMP", "installed.txt")]:
        monkeypatch.setattr(run, name, tmp_path / path)
    done = []

    def create(folder, clear, **_):
        run.PYTHON.touch()
        done.append("fresh venv" if clear else "same venv")

    monkeypatch.setattr(run.venv, "create", create)
    monkeypatch.setattr(run.subprocess, "run", lambda *_, **__: done.append("pip"))
    return done


def test_it_installs_once_and_again_when_the_pins_change(steps, monkeypatch):
    run.install()
    run.install()
    assert steps == ["fresh venv", "pip"]
    monkeypatch.setattr(run, "fingerprint", lambda: "other pins")
    run.install()
    assert steps[2:] == ["same venv", "pip"]


def test_an_interrupted_install_starts_again(steps, monkeypatch):
    def fail(*_, **__):
        raise subprocess.CalledProcessError(1, "pip")

    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="same command again"):
        patch.setattr(run.subprocess, "run", fail)
        run.main(["book"])
    run.install()
    assert steps == ["fresh venv", "fresh venv", "pip"]


def test_an_unknown_command_gets_the_list_and_installs_nothing(steps, capsys):
    assert run.main(["bok"]) == 2
    assert "run.py book" in capsys.readouterr().out and steps == []


def test_it_needs_only_the_standard_library_and_old_syntax(root):
    tree = ast.parse((root / "run.py").read_text(), feature_version=(3, 7))
    imports = [n for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom)]
    assert {getattr(n, "module", n.names[0].name) for n in imports} <= sys.stdlib_module_names
