# Rank the MSIR model's parameters by their effect on R0, on both sides of the threshold.
#
# Run it with:  fracsweep run study.yaml
#
# Difaa, Khajji and Benaissa, "A Caputo Fractional Epidemiological MSIR Model", section VI.
# In the table points, r0_index_beta is the percentage by which R0 rises when beta rises by 1%.
version: 1
name: msir-sensitivity
task: stability             # needs no initial values and no times
model: msir

parameters:
  alpha: {values: [0.6, 0.8, 1]}
  beta: {values: [0.11715, 3]}   # the paper's R0 = 0.11, and an infection that persists
  b: 0.065                  # births and deaths
  delta: 1                  # maternal immunity is lost
  gamma: 1                  # recovery
