import pytest
from pydantic import ValidationError

from eva_assets.errors import InputError
from eva_assets.gauges.readers import ReadOptions, find_files

DATA = ["a.csv", "b [old]/c.csv", "b [old]/deep/d.txt.gz"]
OTHERS = [".a.csv", "a.csv~", "~$e.xlsx", "f.csv.part", ".git/g.csv", "README.md", "eva.toml"]


@pytest.fixture
def base(tmp_path, write):
    for name in DATA + OTHERS:
        write("", f"pluie [été] 1/{name}")
    return tmp_path / "pluie [été] 1"


@pytest.mark.parametrize(
    ("patterns", "names"),
    [
        (["."], DATA),
        (["*"], DATA),
        (["**/*.csv"], DATA[:2]),
        (["b [old]/*.csv"], DATA[1:2]),
        (["b [old]", "a.csv", "[a].csv", "b [old]/../a.csv"], DATA),
        (["f.csv.part"], ["f.csv.part"]),
    ],
)
def test_patterns_give_sorted_data_files_once_each(base, patterns, names):
    assert find_files(patterns, base) == [base / name for name in names]


def test_a_pattern_may_be_absolute(base, tmp_path):
    assert find_files([f"{base}/*.csv"], tmp_path / "elsewhere") == [base / "a.csv"]


def test_linked_folders_are_followed_but_not_in_circles(base, write):
    (base / "link").symlink_to(write("", "outside/h.csv").parent)
    (base / "link" / "back").symlink_to(base)
    assert find_files(["."], base) == [base / name for name in [*DATA, "link/h.csv"]]


@pytest.mark.parametrize("pattern", ["z.csv", "*.nc", ""])
def test_a_pattern_that_matches_nothing_is_refused(base, pattern):
    with pytest.raises(InputError, match="No data file matches"):
        find_files(["a.csv", pattern], base)


@pytest.mark.parametrize(
    "options", [{"encoding": "klingon"}, {"units": "mm"}, {"columns": {"rain": "RR"}}]
)
def test_unknown_options_are_refused(options):
    with pytest.raises(ValidationError):
        ReadOptions(**options)


def test_a_glob_passes_over_partial_folders_unless_it_names_them(tmp_path):
    for folder in ("done", "upload.tmp"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a.csv").touch()
    assert find_files(["**/*.csv"], tmp_path) == [tmp_path / "done" / "a.csv"]
    assert find_files(["upload.tmp/*.csv"], tmp_path) == [tmp_path / "upload.tmp" / "a.csv"]
