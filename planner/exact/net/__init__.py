"""The modes of a network, composed into the slots and moves that the compiled search reads."""
