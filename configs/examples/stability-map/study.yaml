# Map where measles persists, and how far apart its epidemics come, over order and transmission rate.
#
# Run it with:  fracsweep run study.yaml
#
# Under power scaling R0 = (beta delta)^alpha / ((mu^alpha + delta^alpha) (mu^alpha + sigma^alpha)),
# so the threshold R0 = 1 moves to higher beta as the order falls. fracsweep works
# this out from the equations: put in any other model and run it again.
#
# The fixed rates are those of Figure 2 in Islam, Peace, Medina and Oraby (2020),
# doi:10.3390/ijerph17062014.
version: 1
name: stability-map
task: stability             # R0, every equilibrium, its eigenvalues and its stability
model: seir

# Time is in months, so rates are per month. No initial values or times are needed.
parameters:
  alpha: {from: 0.2, to: 1, points: 81}
  beta: {from: 4, to: 200, points: 100, scale: log}
  mu: 0.0027                # births and deaths
  delta: 16.7301            # leaving the latent stage
  sigma: 10.1873            # recovery
