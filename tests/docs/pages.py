"""Finds the manual's pages, and reads their code blocks, code spans, links and headings."""

import re
from dataclasses import dataclass, field
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]

# An indented block is for the shell if it has such a line; a fenced one, if it is marked so.
COMMAND = re.compile(r"^(\w+=\S+ )*(\w+=\$\()?(katachi(-\w+)?|ops/[\w-]+|docker|sudo|debootstrap)( |$)", re.M)


@dataclass
class Block:
    line: int
    language: str  # empty if it is indented
    text: str = ""

    def commands(self) -> str:
        """Empty if it is not for the shell. Where lines have a prompt, the others are output."""
        text = "".join(re.findall(r"^\$ (.*\n)", self.text, re.M)) or self.text
        return text if self.language in ("sh", "bash") or (not self.language and COMMAND.search(text)) else ""


@dataclass
class Page:
    path: Path
    prose: str = ""
    blocks: list[Block] = field(default_factory=list)

    def name(self) -> str:
        return str(self.path.relative_to(SOURCE))

    def links(self) -> list[str]:
        return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", self.prose))

    def spans(self) -> list[str]:
        return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", self.prose)]

    def anchors(self) -> set[str]:
        headings = re.findall(r"^#+ (.*)", self.prose, re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def read_page(path: Path) -> Page:
    page = Page(path)
    block: Block | None = None
    previous = ""
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if block and block.language:
            if line.startswith("```"):
                block = None
            else:
                block.text += line + "\n"
        elif line.startswith("```"):
            block = Block(number + 1, line[3:] or "text")
            page.blocks.append(block)
        elif (line.startswith("    ") and (block or not previous)) or (block and not line):
            if not block:
                block = Block(number, "")
                page.blocks.append(block)
            block.text += line[4:] + "\n"
        else:
            block = None
            page.prose += line + "\n"
        previous = line
    return page


def all_pages() -> list[Page]:
    return [read_page(path) for path in [SOURCE / "README.md", *sorted((SOURCE / "docs").rglob("*.md"))]]
