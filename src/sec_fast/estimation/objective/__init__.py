"""The objective J of Yossen et al. (2006): sweeps, and the estimators that minimise it."""
