"""What a command hands back to be printed."""

from dataclasses import dataclass
from typing import Any

from engine.report.summary import Summary


@dataclass(frozen=True)
class Output:
    """`data` is printed with --json, `text` without."""

    data: dict[str, Any]
    text: str


def summary_text(summary: Summary) -> str:
    """The sentence, the figures, the first table and the small print."""
    width = max((len(figure.label) for figure in summary.figures), default=0)
    blocks = [
        f"{summary.sentence} {summary.advice}".strip(),
        "\n".join(f"{f.label:<{width}}  {f.text}" for f in summary.figures),
    ]
    blocks.append("\n".join(summary.remarks))
    if summary.tables:
        blocks.append(
            summary.tables[0].frame.to_string(index=False, na_rep="", float_format="{:,.2f}".format)
        )
    blocks.append("\n".join(f"Warning: {warning}" for warning in summary.warnings))
    blocks.append("\n".join(f"- {assumption}" for assumption in summary.assumptions))
    return "\n\n".join(block for block in blocks if block)
