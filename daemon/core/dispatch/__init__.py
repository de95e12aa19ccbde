"""Turn the front of the plan into commands that hold however long each run takes."""
