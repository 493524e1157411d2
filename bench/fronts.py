"""Public instances with published Pareto fronts, as a user would write them. The folder's README has the layouts."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from .family import Instance
from .files import Files
from .model import Linear, Model, Point, total


def sources(folder: Path) -> list[Path]:
    """The instances' files, with the smaller of each kind first."""
    found = []
    for pattern in ["knapsack/*.in", "packing/*.dat", "partitioning/*.txt"]:
        found += sorted(folder.glob(pattern), key=lambda path: (_take(_numbers(path), 2)[::-1], path))
    if not found:
        raise SystemExit(f"{folder} has no instances in knapsack/, packing/ or partitioning/")
    return found


def instance(source: Path, folder: Path) -> Instance:
    kind = source.parent.name
    read = {"knapsack": _knapsack, "packing": _packing, "partitioning": _partitioning}[kind]
    return read(source, Files(folder, folder / f"{kind}.sk"))


def _knapsack(source: Path, files: Files) -> Instance:
    numbers = _numbers(source)
    size, metrics, capacity = _take(numbers, 3)
    items = [_take(numbers, 1 + metrics) for _ in range(size)]
    names = [f"p{k + 1}" for k in range(metrics)]
    model, take = _choice(files, "item", "maximize", names, [item[1:] for item in items])
    files.table("weights", "item,weight", [(f"item{at}", item[0]) for at, item in enumerate(items)])
    with files.sketch.open("a") as sketch:
        sketch.write("param int weight[items];\n")
        sketch.write(f'assert sum(i in items if take[i]: weight[i]) <= {capacity}, "capacity";\n')
    model.at_most(total(item[0] * take[at] for at, item in enumerate(items)), capacity)
    next(numbers)
    return Instance(files.folder.name, f"knapsack-{metrics}D", size, files, model, front=_points(numbers, names))


def _packing(source: Path, files: Files) -> Instance:
    numbers = _numbers(source)
    height, size = _take(numbers, 2)
    profits = [list(pair) for pair in zip(_take(numbers, size), _take(numbers, size), strict=True)]
    rows = [[column - 1 for column in _take(numbers, next(numbers))] for _ in range(height)]
    model, take = _choice(files, "column", "maximize", ["p1", "p2"], profits)
    _cover(files, rows, "<=")
    for row in rows:
        model.at_most(total(take[column] for column in set(row)), 1)
    front = _points(_numbers(source.with_suffix(".front")), ["p1", "p2"])
    return Instance(files.folder.name, "packing", size, files, model, front=front)


def _partitioning(source: Path, files: Files) -> Instance:
    numbers = _numbers(source)
    height, size = _take(numbers, 2)
    costs = []
    rows: list[list[int]] = [[] for _ in range(height)]
    for column in range(size):
        costs.append(_take(numbers, 2))
        for at in _take(numbers, next(numbers)):
            rows[at - 1].append(column)
    model, take = _choice(files, "column", "minimize", ["c1", "c2"], costs)
    _cover(files, rows, "==")
    for row in rows:
        model.equal(total(take[column] for column in set(row)), 1)
    front = _points(islice(_numbers(source.with_suffix(".front")), 2, None), ["c1", "c2"])
    return Instance(files.folder.name, "partitioning", size, files, model, front=front)


def _choice(
    files: Files, noun: str, sense: str, names: list[str], values: list[list[int]]
) -> tuple[Model, list[Linear]]:
    """Starts a sketch and its peer: things to take or leave, each with a value for every metric."""
    header = ",".join([noun, *(f"{name}_each" for name in names)])
    files.table(f"{noun}s", header, [(f"{noun}{at}", *row) for at, row in enumerate(values)])
    text = f"set {noun}s;\nbool take[{noun}s] = ??;\n"
    model = Model()
    take = [model.binary() for _ in values]
    add_metric = model.maximize if sense == "maximize" else model.minimize
    for k, name in enumerate(names):
        text += f"param int {name}_each[{noun}s];\n{sense} {name} = sum(i in {noun}s if take[i]: {name}_each[i]);\n"
        add_metric(name, total(row[k] * take[at] for at, row in enumerate(values)))
    files.sketch.write_text(text)
    return model, take


def _cover(files: Files, rows: list[list[int]], relation: str) -> None:
    cells = [(f"row{at}", f"column{column}", 1) for at, row in enumerate(rows) for column in sorted(set(row))]
    files.table("covers", "row,column,covers", cells)
    with files.sketch.open("a") as sketch:
        sketch.write("set rows;\nparam int covers[rows][columns] = 0;\n")
        sketch.write(f"for (r in rows) assert count(c in columns if covers[r][c] == 1 && take[c]) {relation} 1;\n")


def _numbers(path: Path) -> Iterator[int]:
    return (round(float(word)) for word in path.read_text().split())


def _take(numbers: Iterator[int], count: int) -> list[int]:
    return list(islice(numbers, count))


def _points(numbers: Iterator[int], names: list[str]) -> list[Point]:
    points: list[Point] = []
    while values := _take(numbers, len(names)):
        points.append(dict(zip(names, values, strict=True)))
    return points
