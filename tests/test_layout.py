"""`tests/` mirrors the package."""

from collections import Counter

from support import ROOT

TESTS = [path.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")]


def test_each_folder_of_tests_is_one_of_the_package():
    folders = {path.parent.as_posix() for path in TESTS} - {"released"}
    assert [folder for folder in folders if not (ROOT / "mureactor" / folder / "__init__.py").is_file()] == []


def test_no_two_files_of_tests_have_one_name():
    # pytest imports each by its bare name, and so could not collect both.
    assert [name for name, count in Counter(path.name for path in TESTS).items() if count > 1] == []
