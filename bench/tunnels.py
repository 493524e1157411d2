"""What the peers that route over tunnels share."""

from collections.abc import Callable

from .model import Linear, total
from .network import Flow, Network


class Traffic:
    """An amount on each tunnel, which `amount` makes, and the sums of these."""

    def __init__(self, network: Network, amount: Callable[[Flow], Linear]) -> None:
        #: For each flow, the amount on each of its tunnels.
        self.sent = [[amount(flow) for _ in flow.tunnels] for flow in network.flows]
        self.got = [total(amounts) for amounts in self.sent]
        crossing: list[list[Linear]] = [[] for _ in network.links]
        for flow, amounts in zip(network.flows, self.sent, strict=True):
            for path, sent in zip(flow.tunnels, amounts, strict=True):
                for at in path:
                    crossing[at].append(sent)
        self.load = [total(amounts) for amounts in crossing]
        self.utilization = [self.load[at] / link.capacity for at, link in enumerate(network.links)]
        self.mean_delay = (
            total(link.latency * self.load[at] for at, link in enumerate(network.links)) / network.demand()
        )
