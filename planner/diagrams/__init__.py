"""Show a network: its resource task network and its automata, as text and as Graphviz."""

from planner.diagrams.graphviz import as_graphviz
from planner.diagrams.text import as_text

__all__ = ["as_graphviz", "as_text"]
