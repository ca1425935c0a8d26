"""The programs in examples/ run as they stand."""

import pytest
from helpers import ROOT, run
from matplotlib.image import imread
from scipy.special import lambertw


@pytest.mark.slow
def test_three_scenarios_are_compared_in_a_table_and_a_figure(tmp_path):
    printed = run("python", ROOT / "examples/compare_scenarios.py", cwd=tmp_path).stdout
    _, larger, equal, smaller = printed.splitlines()
    share = 4 * lambertw(1 / 4).real  # from the quantity that equal capacities conserve
    assert "(3.00, 0.00)" in larger
    assert f"({share:.2f}, {2 - share:.2f})" in equal
    assert "(0.00, 2.00)" in smaller
    assert ["equilibria" in row for row in (larger, equal, smaller)] == [False, True, False]
    assert imread(tmp_path / "run/comparison.png").std() > 0
