"""The communication graph: its checks and its Laplacian."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from safe_dist_cbf.errors import InputError


def checked_graph(graph: nx.Graph) -> nx.Graph:
    """A frozen copy without weights, parallel edges or self-loops."""
    if not isinstance(graph, nx.Graph) or graph.is_directed():
        raise InputError("the graph must be an undirected networkx graph")
    if len(graph) == 0:
        raise InputError("the graph has no agents")
    if not nx.is_connected(graph):
        one, other, *_ = (next(iter(part)) for part in nx.connected_components(graph))
        raise InputError(f"the graph is not connected: no path joins {one!r} to {other!r}")
    plain = nx.empty_graph(graph.nodes)
    plain.add_edges_from((one, other) for one, other in graph.edges() if one != other)
    return nx.freeze(plain)


def require_one_per_agent(graph: nx.Graph, given: Mapping[Any, object], what: str) -> None:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dict with the graph's nodes as keys")
    for agent in graph:
        if agent not in given:
            raise InputError(f"agent {agent!r} is missing from {what}")
    for agent in given:
        if agent not in graph:
            raise InputError(f"{agent!r} in {what} is not a node of the graph")


def laplacian(graph: nx.Graph, agents: Sequence[Hashable]) -> Any:
    """The sparse Laplacian of the subgraph on `agents`, in their order."""
    place = {agent: index for index, agent in enumerate(agents)}
    links = [(place[a], place[b]) for a in agents for b in graph[a] if b in place]
    senders, receivers = np.array(links, dtype=np.intp).reshape(-1, 2).T
    shape = (len(agents), len(agents))
    adjacency = sparse.csr_matrix((np.ones(len(links)), (senders, receivers)), shape=shape)
    return sparse.csr_matrix(sparse.diags(adjacency @ np.ones(len(agents))) - adjacency)


def all_neighbours(graph: nx.Graph, agents: Collection[Hashable]) -> bool:
    return all(a == b or graph.has_edge(a, b) for a in agents for b in agents)


def host_of(graph: nx.Graph, agents: Sequence[Hashable]) -> Hashable | None:
    """An agent that hears all of `agents`, one of them if possible."""
    for host in [*agents, *graph[agents[0]]]:
        if all(agent == host or graph.has_edge(agent, host) for agent in agents):
            return host
    return None
