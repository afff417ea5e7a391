# Follow a childhood disease under vaccination at three orders, as in the SVIR paper's Figure 1.
#
# Run it with:  fracsweep run study.yaml
#
# El-Shahed and Abd El-Naby 2014, doi:10.12988/ams.2014.4294. The lower the order,
# the more slowly the states come to rest.
version: 1
name: vaccination
task: simulate              # writes whole curves, to the table trajectories
model: svir                 # "fracsweep models svir" prints its equations

parameters:
  alpha: {values: [0.7, 0.85, 1]}   # one run for each order
  mu: 1                     # births and deaths
  beta: 10                  # transmission to the susceptible
  beta1: 2                  # transmission to the vaccinated who are not yet immune
  gamma: 4                  # recovery
  gamma1: 8                 # the vaccinated become immune
  theta: 10                 # vaccination

# Shares of the population. The paper gives none, so these are a choice.
initial: {S: 0.7, V: 0.1, I: 0.2, R: 0}
time: {from: 0, to: 5, points: 201}
