"""Models and controllers: from their text to the programs that everything else is derived from."""
