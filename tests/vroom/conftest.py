from tests.cli.conftest import milkrun  # noqa: F401
