"""LBPA (Canales et al. 2021): a steady stock by age, seen through its lengths."""

PARAMETERS = ("l50", "slope", "f", "lr", "a0", "cv")
