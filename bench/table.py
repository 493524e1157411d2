"""Markdown tables, printed a row at a time."""

from math import isnan


def start(title: str, header: str) -> None:
    print(f"\n### {title}\n\n| {header} |\n|{' --- |' * len(header.split('|'))}", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(cell(value) for value in cells)} |", flush=True)


def cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "NO"
    if isinstance(value, float):
        return "none" if isnan(value) else f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)


def percent(share: float) -> str:
    return "none" if isnan(share) else f"{100 * share:.2f}%"
