"""A training set for PyTorch Geometric, and a small model that learns to tell its two kinds apart.

pip install "torch<2.16" torch_geometric
"""

from typing import Any

import torch
from torch_geometric.data import Data
from torch_geometric.loader import DataLoader
from torch_geometric.nn import GIN, global_mean_pool

import quicknet as qn


def training_set(models: list[qn.Model], sizes: list[int]) -> list[Any]:
    """Each graph is labelled with the position of its model."""
    graphs = []
    for label, model in enumerate(models):
        batch = model.batch(sizes, seed=label)
        parts = torch.from_numpy(batch.edge_index).tensor_split(batch.edge_ptr[1:-1].tolist(), 1)
        for part, first, n in zip(parts, batch.ptr.tolist(), sizes, strict=False):
            graphs.append(Data(torch.ones(n, 1), part - first, y=label))
    return graphs


def main() -> None:
    torch.manual_seed(1)
    models: list[qn.Model] = [qn.BarabasiAlbert(2, qn.Power(alpha, 0)) for alpha in (0, 1.2)]
    graphs = training_set(models, [40, 50, 60, 70] * 250)
    assert all(graph.validate() and graph.is_undirected() for graph in graphs[::99])
    # Every node has the same feature, so the layers need a norm to see how the nodes differ.
    network = GIN(1, 16, 2, len(models), norm="batch_norm")
    optimiser = torch.optim.Adam(network.parameters(), 0.01)

    def scores(data: Any) -> Any:
        return global_mean_pool(network(data.x, data.edge_index), data.batch)

    for _ in range(10):
        for data in DataLoader([it for at, it in enumerate(graphs) if at % 5], 50, shuffle=True):
            optimiser.zero_grad()
            torch.nn.functional.cross_entropy(scores(data), data.y).backward()
            optimiser.step()
    network.eval()
    unseen = next(iter(DataLoader(graphs[::5], len(graphs))))
    is_right = scores(unseen).argmax(1) == unseen.y
    print("Accuracy on unseen graphs:", is_right.float().mean().item())


if __name__ == "__main__":
    main()
