"""One island's search. It knows no processes, no clock, no names and no best known costs."""
