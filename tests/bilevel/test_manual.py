import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "bilevel.md").read_text(encoding="utf-8")
EXAMPLES = re.findall(r"```python\n(.*?)```\s+```text\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.parametrize("number", [0, 1])
def test_an_example_prints_what_the_manual_shows(number, capsys):
    code, shown = EXAMPLES[number]
    exec(code, {})
    assert capsys.readouterr().out == shown
