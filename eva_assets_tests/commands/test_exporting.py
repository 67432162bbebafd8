from pathlib import Path

import numpy as np
import pytest

from eva_assets.commands.exporting import TABLES
from eva_assets_tests.studies import HOSTILE, eva, query, write_study


@pytest.mark.parametrize("name", TABLES)
def test_every_table_is_exported_whole_and_is_in_the_manual(published, name):
    expected, done = query(published, f"FROM {name}"), eva("export", published, name)
    assert done.table.shape == expected.shape
    assert not any(f"{start}=1+1" in done.out for start in ("\n", ",", '"'))
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    row = next(line for line in manual.splitlines() if line.startswith(f"| `{name}`"))
    assert all(column in row for column in expected.columns)


def test_the_submission_has_a_row_per_station_and_twelve_months(published):
    table = eva("export", published, "submission").table
    assert table["station"].tolist() == [name.replace("=1", "'=1") for name in HOSTILE]
    expected = query(published, "FROM monthly_quantiles")["quantile"].to_numpy().reshape(8, 12)
    np.testing.assert_allclose(table.iloc[:, 1:], expected)


def test_mistakes_are_explained(published, tmp_path):
    assert "Did you mean return_levels?" in eva("export", published, "return_level", fails=True).err
    assert "no table" in eva("export", published, "stations; DROP TABLE x", fails=True).err
    assert "[0.998]" in eva("export", published, "submission", "--level", 0.9, fails=True).err
    assert "eva run" in eva("export", write_study(tmp_path), "stations", fails=True).err
