"""Uncalibrated floods against gauges."""

import pytest

from tests.docs_examples import DOCS
from tests.field.gauged_floods import headline, score


@pytest.fixture(scope="module")
def floods(field_data):
    return score(field_data / "floods")


def test_the_default_matches_the_gauges(floods):
    scores = headline(floods)
    assert len(floods) == 48
    assert scores["median NSE"] >= 0.55
    assert scores["shape factor"] <= 1.5
    assert scores["blind factor"] <= 1.6
    assert 0.9 <= scores["blind bias"] <= 1.25
    assert 0.7 <= floods.inside.mean() <= 0.9


@pytest.mark.parametrize("transform", ["network", "modclark"])
def test_the_scores_in_the_docs_are_the_products(transform, floods, field_data):
    if transform != "network":
        floods = score(field_data / "floods", transform=transform)
    lines = (DOCS / "network.md").read_text("utf-8").replace("−", "-").splitlines()
    shown = next(line for line in lines if line.startswith(f"| `{transform}` |"))
    *scores, inside = (float(cell.strip(" %")) for cell in shown.split("|")[2:7])
    assert scores == pytest.approx(list(headline(floods).values()), abs=0.02)
    assert inside == pytest.approx(100 * floods.inside.mean(), abs=5)
