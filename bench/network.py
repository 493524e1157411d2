"""Random backbone networks, with traffic and tunnels."""

import heapq
import json
from dataclasses import dataclass, field
from itertools import combinations, permutations
from math import dist
from random import Random

from .files import Files

LINKS_PER_NODE = 1.5
KM_PER_MS = 200


@dataclass
class Link:
    src: int
    dst: int
    capacity: int
    latency: float


@dataclass
class Flow:
    src: int
    dst: int
    demand: float
    #: Each is a list of links, by index. The first is the shortest path.
    tunnels: list[list[int]] = field(default_factory=list)


class Network:
    """A ring with short chords, so that no one failure cuts it. Links `2 * i` and `2 * i + 1` are opposites."""

    def __init__(self, rng: Random, size: int) -> None:
        self.nodes = range(size)
        self.names = [f"n{node}" for node in self.nodes]
        self.flows: list[Flow] = []
        self.links: list[Link] = []
        places = [(rng.uniform(0, 3000), rng.uniform(0, 2000)) for _ in self.nodes]
        km = [[dist(a, b) for b in places] for a in places]
        for a, b in _edges(rng, km):
            capacity, latency = rng.choice([1000, 1000, 2500]), round(0.1 + km[a][b] / KM_PER_MS, 3)
            self.links += [Link(a, b, capacity, latency), Link(b, a, capacity, latency)]
        self.outgoing = [[at for at, link in enumerate(self.links) if link.src == node] for node in self.nodes]
        trees = [self._paths(node, set()) for node in self.nodes]
        self.distance = [[self.latency(tree[node]) for node in self.nodes] for tree in trees]

    def latency(self, path: list[int]) -> float:
        return sum(self.links[at].latency for at in path)

    def add_traffic(self, rng: Random, flows: int, load: float, tunnels: int = 1) -> None:
        """Gravity demands between random pairs, such that shortest paths fill the busiest link to `load`."""
        mass = [rng.uniform(1, 4) for _ in self.nodes]
        carried = [0.0] * len(self.links)
        for src, dst in sorted(rng.sample(list(permutations(self.nodes, 2)), flows)):
            flow = Flow(src, dst, mass[src] * mass[dst])
            for _ in range(tunnels):
                path = self._paths(src, {at for tunnel in flow.tunnels for at in tunnel})[dst]
                if path not in flow.tunnels:
                    flow.tunnels.append(path)
            for at in flow.tunnels[0]:
                carried[at] += flow.demand / self.links[at].capacity
            self.flows.append(flow)
        for flow in self.flows:
            flow.demand = max(1, round(flow.demand * load / max(carried)))

    def demand(self) -> float:
        return sum(flow.demand for flow in self.flows)

    def write_tables(self, files: Files) -> None:
        """As a list of links and a list of demands. Node 0 comes first, so it is the sketch's `node(0)`."""
        names = self.names
        links = [(names[link.src], names[link.dst], link.capacity, link.latency) for link in self.links[::2]]
        files.topology = files.csv("links", "source,target,capacity,latency", links)
        if self.flows:
            demands = [(names[flow.src], names[flow.dst], flow.demand) for flow in self.flows]
            files.demands = files.csv("demands", "source,target,demand", demands)

    def write_with_tunnels(self, files: Files) -> None:
        """In compsynth's own format, since the peer must have the same tunnels."""
        topology = {
            "version": 1,
            "nodes": [{"name": name} for name in self.names],
            "links": [vars(link) for link in self.links],
            "flows": [
                {"src": flow.src, "dst": flow.dst, "demand": flow.demand, "class": at % 4}
                for at, flow in enumerate(self.flows)
            ],
            "tunnels": [{"flow": at, "links": path} for at, flow in enumerate(self.flows) for path in flow.tunnels],
            "classes": 4,
        }
        files.topology = files.folder / "topology.json"
        files.topology.write_text(json.dumps(topology))

    def _paths(self, src: int, avoided: set[int]) -> dict[int, list[int]]:
        """To each node, the shortest of the paths that use fewest of the `avoided` links."""
        paths: dict[int, list[int]] = {}
        queue: list[tuple[int, float, int, list[int]]] = [(0, 0, src, [])]
        while queue:
            shared, length, node, path = heapq.heappop(queue)
            if node not in paths:
                paths[node] = path
                for at in self.outgoing[node]:
                    link = self.links[at]
                    heapq.heappush(queue, (shared + (at in avoided), length + link.latency, link.dst, [*path, at]))
        return paths


def _edges(rng: Random, km: list[list[float]]) -> list[tuple[int, int]]:
    # Each node joins the ring where it makes the least detour.
    edges = [(0, 1), (1, 2), (2, 0)]
    for node in range(3, len(km)):
        a, b = min(edges, key=lambda edge: km[edge[0]][node] + km[node][edge[1]] - km[edge[0]][edge[1]])
        edges.remove((a, b))
        edges += [(a, node), (node, b)]
    # Chance mixes in a few long chords.
    chords = [(a, b) for a, b in combinations(range(len(km)), 2) if (a, b) not in edges and (b, a) not in edges]
    chords.sort(key=lambda chord: km[chord[0]][chord[1]] * rng.uniform(1, 5))
    return sorted(edges + chords[: round((LINKS_PER_NODE - 1) * len(km))])
