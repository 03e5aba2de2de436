"""`migtools problems`: a country for each student, a key for the teacher, nothing overwritten."""

import nbformat
import pandas as pd
import pytest

from migtools.cli import main


def write(folder, students=3, seed=7):
    main(["problems", "--students", str(students), "--seed", str(seed), str(folder)])
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    write(folder, students=12)
    return folder


def run(path, monkeypatch, **replace):
    """Run a notebook's cells, and return every value that `answer` takes."""
    monkeypatch.chdir(path.parent)
    notebook, names, found = nbformat.read(path, as_version=4), {}, {}
    nbformat.validate(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
            names |= replace
            found |= names.get("answer", {})
    return names, found


def test_the_seed_settles_everything_and_a_larger_class_keeps_the_earlier_sets(tmp_path):
    first = write(tmp_path / "a")
    assert write(tmp_path / "b") == first
    larger, other = write(tmp_path / "c", students=4), write(tmp_path / "d", seed=8)
    assert all(larger[name] == first[name] for name in first if name.startswith("students"))
    assert other["students/001/first.csv"] != first["students/001/first.csv"]


def test_each_student_has_a_different_country_and_no_answers(folder, monkeypatch):
    sets = sorted((folder / "students").iterdir())
    assert len({(path / "first.csv").read_text() for path in sets}) == 12
    names, answers = run(sets[0] / "task.ipynb", monkeypatch)
    assert answers == {} and names["data"]["first"].shape == (18, 4)
    assert "seed" not in (sets[0] / "task.ipynb").read_text()
    assert {path.stem for path in sets[0].iterdir()} == {"task", *names["data"]}


@pytest.mark.filterwarnings("ignore::migtools.growth_balance.BalanceWarning")
def test_the_solution_gets_the_key_from_the_students_files(folder, monkeypatch):
    _, found = run(folder / "key/solution.ipynb", monkeypatch, SET="002")
    key = pd.read_csv(folder / "key/answers.csv", index_col="set").loc[2]
    assert list(found.values()) == pytest.approx(key.tolist(), abs=0.0051)


def test_the_answers_miss_the_truth_as_the_planted_flaws_say(folder):
    key, truth = (pd.read_csv(folder / f"key/{name}.csv") for name in ("answers", "truth"))
    later = truth["coverage of the second census (%)"] / 100
    relative = truth["deaths registered (%)"] / later**0.5
    assert (key["1. completeness, adjusted (%)"] / relative).between(0.98, 1.08).all()
    lost = 1000 * (later * truth["times this in the Capital (%)"] / 100 - 1) / 5
    assert (key["4. life table, rate"] - truth["rate, ages 5 and over"] - lost).abs().max() < 1
    assert (key["5. high peak"] - truth["high peak"]).abs().max() < 1.5


def test_a_folder_in_use_is_left_alone(tmp_path):
    (tmp_path / "marks.txt").write_text("mine")
    for target in (tmp_path, tmp_path / "marks.txt"):
        with pytest.raises(SystemExit, match="nothing was written"):
            write(target)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("options", [{"students": 0}, {"students": 1000}, {"seed": -1}])
def test_bad_numbers_are_named(tmp_path, options):
    with pytest.raises(SystemExit, match=f"--{next(iter(options))} is"):
        write(tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()
