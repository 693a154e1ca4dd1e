"""Usage: python3 tests/docs/run.py BUILD-FOLDER [PAGE...]

Runs the commands that README.md, docs/ and each --help show, and checks what the pages refer to. Each page has a
folder of its own, with the files of inputs.py. Blocks that build, install or need Docker are only parsed:
tests/packages and tests/containers do what they show.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import inputs
import references
from pages import SOURCE, Block, all_pages

CHANGES_THE_MACHINE = re.compile(r"^(\w+=\S+ )*(ops/|\.ci/|tests/|docker|sudo|cmake|debootstrap)|\bdocker ", re.M)
NEEDS_SERVER = re.compile(r"KATACHI_SERVER|--server|--detach|katachi job|_client\.py")


def free_address() -> str:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def script_of(blocks: list[Block], address: str) -> str:
    """With the system's folders moved under the page's own, and every address moved to loopback."""
    script = ""
    for block in blocks:
        if CHANGES_THE_MACHINE.search(block.text):
            script += f"only_parsed() {{\n{block.text}\n}}\n"
        else:
            server = "need_server" if NEEDS_SERVER.search(block.text) else "unset KATACHI_SERVER"
            script += f"echo '== line {block.line}' >&2; {server}\n{block.text}\n"
    script = re.sub(r"(?<=[ =])/(var|mnt|srv|etc|opt|home|tmp)/", r"\1/", script)
    script = re.sub(r"(?<=[ =])/usr/share/katachi/", "", script)
    script = re.sub(r"[\w.-]+:8470", address, script)
    return re.sub(r"[\w.-]+:5555", free_address(), script)


def is_log(line: str) -> bool:
    return line.startswith('{"time"')


def run_blocks(name: str, blocks: list[Block], work: Path) -> bool:
    started = time.monotonic()
    folder = work / name.replace("/", "-")
    shutil.copytree(work / "inputs", folder)
    address = free_address()
    script = (Path(__file__).parent / "shell.bash").read_text() + script_of(blocks, address)
    ran = subprocess.run(
        ["timeout", "300", "bash", "-c", script],
        cwd=folder,
        env=os.environ | {"ADDRESS": address},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    print(f"{name}: {'failed' if ran.returncode else 'ran'}, in {time.monotonic() - started:.1f} s", flush=True)
    if ran.returncode:
        print("".join(f"    {line}\n" for line in ran.stderr.splitlines() if not is_log(line)), end="")
    return ran.returncode == 0


def main(build: Path, chosen: list[str], work: Path) -> bool:
    for name in [name for name in os.environ if name.startswith("KATACHI_")]:
        del os.environ[name]
    os.environ.update(
        PROGRAMS=str(build / "bin"),
        PATH=f"{build / 'bin'}:{build / 'tools'}:{os.environ['PATH']}",
        XDG_CACHE_HOME=str(work / "cache"),
        OMP_WAIT_POLICY="passive",
        no_proxy="*",
    )
    pages = all_pages()
    helps = references.command_helps()
    faults = list(references.faults(pages, helps, build / "bin"))
    shown = {
        page.name(): [Block(block.line, "sh", block.commands()) for block in page.blocks if block.commands()]
        for page in pages
    }
    for name, blocks in shown.items():
        scripts = re.findall(r"^(?:ops|\.ci|tests)/[\w/.-]+", "".join(block.text for block in blocks), re.M)
        faults += [f"{name}: there is no {script}" for script in scripts if not (SOURCE / script).exists()]
    print("".join(f"{fault}\n" for fault in faults), end="", flush=True)

    lines = {line.split(" #")[0].strip() for page in pages for block in page.blocks for line in block.text.split("\n")}
    examples = [text.split("Example: ")[1].strip() for text in helps.values()]
    # The server's example stays, as that of `backup` needs its data.
    shown["help"] = [Block(0, "sh", text) for text in examples if text not in lines or " serve " in text]
    inputs.make(work / "inputs")
    ran = [run_blocks(name, blocks, work) for name, blocks in shown.items() if blocks and name in (chosen or shown)]
    return bool(ran) and all(ran) and not faults


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if main(Path(sys.argv[1]).resolve(), sys.argv[2:], Path(temporary)) else 1)
