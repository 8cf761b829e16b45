"""The exact law of the estimated means, for geometric and exponential lives.

Throughout, A is the event that every step has a failure. Both families are described by a
rate: a unit outlives a time t in a step with probability exp(-rate * t).
"""
