"""How a run is carried out: here, or in pieces on an executor, and resumed after a kill."""
