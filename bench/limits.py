"""`limits`: input at each limit of docs/formats.md, and just past it, with 4 GB of address space."""

import resource
import subprocess
import time
import zipfile
from argparse import Namespace
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from . import corpus, table

#: As `ulimit -v 4000000` sets it.
ADDRESS_SPACE = 4_000_000 * 1024
MB = 1 << 20
PRICES = "set items; param real price[items]; real x = ??(0, 1); maximize m = x * sum(i in items: price[i]);"
SOLVE = ["solve", "s.sk", "--maximize", "m", "--timeout", "60"]
NETWORK = ["network", "net.csv", "--demands", "demands.csv"]

#: Writes the files for one size, and gives the arguments.
Writer = Callable[[Path, int], list[str]]


def _lines(path: Path, header: str, lines: Iterable[str]) -> None:
    with path.open("w") as file:
        file.write(f"{header}\n")
        file.writelines(f"{line}\n" for line in lines)


def _network(folder: Path, nodes: int, rings: int, flows: int, matrices: int = 1) -> list[str]:
    """Each ring joins every node to another, in both directions."""
    links = (f"n{a},n{(a + step**3) % nodes}" for step in range(1, rings + 1) for a in range(nodes))
    _lines(folder / "net.csv", "source,target", links)
    pairs = list(islice(((a, b) for b in range(nodes) for a in range(nodes) if a != b), flows))
    demands = (f"n{a},n{b},1,m{matrix}" for matrix in range(matrices) for a, b in pairs)
    _lines(folder / "demands.csv", "source,target,demand,matrix", demands)
    return NETWORK


def _sketch(text: Callable[[int], str]) -> Writer:
    def write(folder: Path, size: int) -> list[str]:
        (folder / "s.sk").write_text(text(size))
        return SOLVE

    return write


def _bytes(folder: Path, size: int) -> list[str]:
    (folder / "s.sk").write_text(PRICES)
    rows = size // 512
    _lines(folder / "t.csv", "item,price,remark", (f"i{at:08},1,{'x' * 499}" for at in range(rows - 1)))
    with (folder / "t.csv").open("a") as file:
        file.write("\n" * (size - (folder / "t.csv").stat().st_size))
    return [*SOLVE, "--data", "t.csv"]


def _cells(folder: Path, size: int) -> list[str]:
    (folder / "s.sk").write_text(PRICES)
    rows, rest = divmod(size, 20)
    lines = [f"i{at}{',1' * 19}" for at in range(rows - 1)] + ["#"] * rest
    _lines(folder / "t.csv", "item,price" + "".join(f",c{at}" for at in range(18)), lines)
    return [*SOLVE, "--data", "t.csv"]


def _workbook(folder: Path, size: int) -> list[str]:
    (folder / "s.sk").write_text(PRICES)
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = f'<Relationships><Relationship Id="r" Type="{office}/{{}}" Target="{{}}"/></Relationships>'
    sheets = '<sheets><sheet name="S" sheetId="1" r:id="r"/></sheets>'
    parts = {
        "_rels/.rels": link.format("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns:r="{office}">{sheets}</workbook>',
        "xl/_rels/workbook.xml.rels": link.format("worksheet", "sheet.xml"),
    }
    text = '<c t="str"><v>{}</v></c>'.format
    with zipfile.ZipFile(folder / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, part in parts.items():
            book.writestr(name, part)
        end = b"</sheetData></worksheet>"
        left = size - sum(map(len, parts.values())) - len(end)
        with book.open("xl/sheet.xml", "w") as sheet:
            header = "".join(map(text, ["item", "price", *(f"c{at}" for at in range(17))]))
            left -= sheet.write(f"<worksheet><sheetData><row>{header}</row>".encode())
            while left > 1000:
                left -= sheet.write(f"<row>{text(left)}{'<c><v>1234567.890123</v></c>' * 18}</row>".encode())
            sheet.write(b" " * left + end)
    return [*SOLVE, "--data", "t.xlsx"]


def _graphml(folder: Path, size: int) -> list[str]:
    _network(folder, 2, 1, 1)
    head = '<graphml><key id="k" for="edge" attr.name="k"/><graph><node id="n0"/><node id="n1"/>'
    edge = '<edge source="n0" target="n1">' + '<data key="k">1</data>' * 100 + "</edge>\n"
    edges, rest = divmod(size - len(head) - len("</graph></graphml>"), len(edge))
    (folder / "net.csv").write_text(head + edge * edges + " " * rest + "</graph></graphml>")
    return NETWORK


def _links(folder: Path, size: int) -> list[str]:
    _network(folder, 10_000, 10, 100)
    with (folder / "net.csv").open("a") as file:
        file.write("n0,n2\n" * (size - 200_000))
    return NETWORK


def _matrices(folder: Path, size: int) -> list[str]:
    """With 992 flows in each."""
    _network(folder, 32, 2, 1)
    matrix = " ".join("0" if a == b else "1" for a in range(32) for b in range(32))
    (folder / "demands.csv").write_text(f"{matrix}\n" * size)
    return NETWORK


def _loops(turns: int, body: str, first: str = "") -> str:
    """Turns of 1,000 each."""
    return f"real x = ??(0, 1); {first} for (i in 0..{turns}) for (j in 0..1000) {body} maximize m = x;"


#: Name, the limit, a size just past it, and the writer. Where the count is the compiler's own, both are up to 2% off.
LIMITS: list[tuple[str, int, int, Writer]] = [
    ("file bytes", 512 * MB, 512 * MB + 1, _bytes),
    ("workbook bytes", 512 * MB, 512 * MB + 1, _workbook),
    ("markup bytes", 128 * MB, 128 * MB + 1, _graphml),
    ("cells", 20_000_000, 20_000_001, _cells),
    ("sketch bytes", 4 * MB, 4 * MB + 1, _sketch(lambda n: ("real x=??(0,1);maximize m=x" + "+x" * n)[: n - 1] + ";")),
    ("nesting", 198, 201, _sketch(lambda n: f"real x = ??(0, 1); maximize m = {'(' * n}x{')' * n};")),
    ("nodes", 10_000, 10_001, lambda folder, n: _network(folder, n, 2, 1000)),
    ("links", 200_000, 200_001, _links),
    ("flows", 2_000_000, 2_000_001, lambda folder, n: _network(folder, 1500, 4, n)),
    ("tunnels", 64, 65, lambda folder, n: [*_network(folder, 100, 4, 1000), "--tunnels", str(n)]),
    ("classes", 1000, 1001, lambda folder, n: [*_network(folder, 100, 4, 2000), "--classes", str(n)]),
    ("matrices", 20_000, 20_001, lambda folder, n: _network(folder, 10, 2, 10, n)),
    ("flows times matrices", 10_080, 10_081, _matrices),
    ("holes", 1_000_000, 1_000_001, _sketch(lambda n: f"maximize m = sum(i in 0..{n}: ??(0, 1)); assert m <= 5;")),
    ("elements", 5_000_000, 5_000_001, _sketch(lambda n: f"real x[i in 0..{n}] = i; maximize m = ??(0, 1) * x[1];")),
    ("terms", 3960, 4040, _sketch(lambda n: _loops(n, "y = x + 1000 * i + j;", "real y;"))),
    ("assertions", 990, 1010, _sketch(lambda n: _loops(n, "assert x <= 1000 * i + j + 1;"))),
    (
        "coefficients",
        49,
        51,
        _sketch(lambda n: _loops(n, "assert y + i * x <= j;", "real y = sum(k in 0..99: ??(0, 1));")),
    ),
    ("loop turns", 29_700, 30_300, _sketch(lambda n: _loops(n, ";"))),
    ("bits", 65_000, 66_000, _sketch(lambda n: f"int y = 1; for (i in 0..{n}) y *= 2; maximize m = ??(0, 1);")),
]


def run(options: Namespace) -> None:
    table.start("Limits, in 4 GB", "limit | program | at it | seconds | past it | seconds")
    for name, within, past, write in LIMITS:
        if corpus.is_wanted(options, name):
            for path in options.program:
                table.row(name, path, *_measure(path, write, within), *_measure(path, write, past))


def _measure(program: str, write: Writer, size: int) -> tuple[str, float]:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))

    with TemporaryDirectory() as folder:
        command = [str(Path(program).resolve()), *write(Path(folder), size)]
        started = time.perf_counter()
        ran = subprocess.run(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=limit
        )
        seconds = time.perf_counter() - started
    if ran.returncode == 0:
        return "works", seconds
    if ran.returncode == 2 and any(words in ran.stderr for words in ["limit of", "must be from"]):
        return "refused", seconds
    errors = [line for line in ran.stderr.splitlines() if not line.startswith("note")]
    return f"FAILS with status {ran.returncode}: {''.join(errors[:1])[:80]}", seconds
