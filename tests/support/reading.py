"""What the tests of `load` share."""


def labelled(net):
    return (net.edges if net.labels is None else net.labels[net.edges]).tolist()


def times_of(net):
    """Dates as text."""
    if net.times is None:
        return None
    return (net.times.astype(str) if net.times.dtype.kind == "M" else net.times).tolist()


def weights_of(net):
    return None if net.weights is None else net.weights.tolist()
