"""Checks that the links, files, commands and flags that the pages name exist."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from pages import SOURCE, Page

# Placeholders, and the service that docs/architecture.md adds as an example.
IMAGINARY = re.compile(r"[A-Z]{4}|scales|weigh")
SOURCE_PATH = re.compile(r"(cmake|common|docs|examples|gateway|ops|proto|services|tests|\.ci)/[\w./-]*")


def help_of(*words: str) -> str:
    return subprocess.run([*words, "--help"], check=True, capture_output=True, text=True).stdout


def command_helps() -> dict[str, str]:
    return {name: help_of("katachi", name) for name in re.findall(r"^  ([a-z]+) ", help_of("katachi"), re.M)}


def flags_in(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", text))


def broken_links(page: Page, pages: list[Page]) -> Iterator[str]:
    anchors = {other.path: other.anchors() for other in pages}
    for link in page.links():
        name, _, anchor = link.partition("#")
        target = (page.path.parent / name).resolve() if name else page.path
        if "://" not in link and (not target.exists() or (anchor and anchor not in anchors.get(target, ()))):
            yield f"the link {link} leads nowhere"


def unknown_names(page: Page, helps: dict[str, str], every_flag: set[str]) -> Iterator[str]:
    for span in page.spans():
        first, second, *_ = span.split() + [""]
        if IMAGINARY.search(f"{first} {second}" if first == "katachi" else first):
            continue
        if SOURCE_PATH.fullmatch(first) and not (SOURCE / first).exists():
            yield f"there is no {first}"
        elif first == "katachi" and second.isalpha() and second not in [*helps, "help", "version"]:
            yield f"there is no command {second}"
        elif first == "katachi" or first in helps or first.startswith("-"):
            own = helps.get(second if first == "katachi" else first)
            for flag in flags_in(span) - (flags_in(own) if own else every_flag) - {"--help", "--version"}:
                yield f"`{span}`: there is no flag {flag}"


def faults(pages: list[Page], helps: dict[str, str], programs: Path) -> Iterator[str]:
    every_flag = flags_in("".join([*helps.values(), *(help_of(str(path)) for path in programs.glob("katachi-*"))]))
    for page in pages:
        for fault in [*broken_links(page, pages), *unknown_names(page, helps, every_flag)]:
            yield f"{page.name()}: {fault}"
    by_name = {page.name(): page for page in pages}
    for name in by_name.keys() - {"README.md", *by_name["README.md"].links()}:
        yield f"README.md does not list {name}"
    for name in helps.keys() - {span.split()[0] for span in by_name["docs/commands.md"].spans()}:
        yield f"docs/commands.md does not list {name}"
