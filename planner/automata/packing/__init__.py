"""The modes of a network as arrays, for the compiled searches."""
