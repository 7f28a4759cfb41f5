"""How right the results are, against public recordings, labels and simulations."""
