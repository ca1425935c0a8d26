import pytest


@pytest.fixture
def shown(monkeypatch):
    """The Markdown of each output."""
    outputs = []
    monkeypatch.setattr(
        "popmodels.notebook.markdown.display",
        lambda bundle, **_: outputs.append(bundle["text/markdown"]),
    )
    return outputs
