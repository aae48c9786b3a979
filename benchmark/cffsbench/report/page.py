"""Puts tables into a page of prose, and leaves the prose alone."""


def _opening(experiment: str) -> str:
    return f"<!-- benchmark {experiment} -->"


def has_table(page: str, experiment: str) -> bool:
    return _opening(experiment) in page


def with_table(page: str, experiment: str, title: str, table: str) -> str:
    """Replaces what stands between the experiment's markers. Without any, adds a section."""
    opening, closing = _opening(experiment), "<!-- end -->"
    if opening not in page:
        page = f"{page.rstrip()}\n\n### {title}\n\n{opening}\n{closing}\n"
    before, rest = page.split(opening, 1)
    old, found, after = rest.partition(closing)
    if not found or "<!-- benchmark " in old:
        raise ValueError(f"{opening} lacks its {closing}")
    return f"{before}{opening}\n{table}\n{closing}{after}"
