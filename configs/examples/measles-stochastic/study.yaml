# Draw random measles outbreaks in a town, and find the chance that they have died out.
#
# Run it with:  fracsweep run study.yaml
#
# This is the fractional birth-and-death process of Islam, Peace, Medina and Oraby 2020,
# doi:10.3390/ijerph17062014, eq. 10: each flow of the model moves one person at a time.
# The table summary has means, spreads, quantiles and the chance of extinction over time.
version: 1
name: measles-stochastic
task: stochastic
model: seir
seed: 1                     # another seed gives other paths

# Time is in months.
parameters:
  alpha: {values: [0.75, 1]}
  mu: 0.0027                # births and deaths
  beta: 119.2257            # transmission
  delta: 16.7301            # the exposed become infectious
  sigma: 10.1873            # recovery
  N: 200000

# The states are shares. Two infectious people meet a town in which a fifth are susceptible.
initial: {S: 0.2, E: 0, I: 2/N, R: 1 - S - I}
time: {from: 0, to: 6, points: 61}
observe: {cases: N*I}

stochastic:
  population: N             # people in one unit of the states
  paths: 1000
  keep: 10                  # write the first ten paths out, to the table paths
