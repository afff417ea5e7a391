# Map where travel between four cities ends an endemic disease, over order and travel constant.
#
# Run it with:  fracsweep run study.yaml
#
# Infection can persist in Auckland alone. Travel spreads its susceptibles and its
# cases over cities where it cannot, so R0 falls below 1 as k grows. The rates are
# raised to the order, so the threshold moves with alpha too.
#
# The model is eq. 3 of Doungmo Goufo, Oukouomi Noutchie and Mugisha (2014), and
# the birth and transmission rates are illustrative.
version: 1
name: travel-stability
task: stability
model: seir-births
scaling: power              # the paper has none, and then R0 does not depend on alpha

patches:
  names: [Auckland, Plenty, Wellington, Dunedin]
  distances:                # km
    - [0, 200, 650, 1060]
    - [200, 0, 470, 1020]
    - [650, 470, 0, 610]
    - [1060, 1020, 610, 0]
  travel: (k/distance)^alpha    # the rate a head, for every state

parameters:
  alpha: {from: 0.6, to: 1, points: 21}
  k: {from: 0.01, to: 100, points: 41, scale: log}
  mu: 0.01                  # deaths
  sigma: 0.09               # leaving the latent stage
  zeta: 0.14                # recovery
  b: 0.012                  # births; a city's own value overrides it
  b_Auckland: 0.14
  b_Wellington: 0.04
  beta: 0.01                # transmission
  beta_Auckland: 0.015
  beta_Wellington: 0.02
