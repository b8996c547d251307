"""From a ``Universe`` call to a Topology and a reader."""
