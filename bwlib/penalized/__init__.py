"""Wahba's (1976) penalised fits. Each is rotated to one diagonal form, on which λ is chosen."""
