"""What to ride: the rider, the road, the solvers and the policy."""

from assets.released import finder

finder.install()
