"""The compiled part of the exact search. The contents of this folder key its cache."""
