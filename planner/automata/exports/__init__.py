"""Print a network's task network and its automata: as text, for Graphviz and for TChecker."""

from planner.automata.exports.graphviz import as_graphviz
from planner.automata.exports.tchecker import InexpressibleError, as_tchecker
from planner.automata.exports.text import as_text

__all__ = ["InexpressibleError", "as_graphviz", "as_tchecker", "as_text"]
