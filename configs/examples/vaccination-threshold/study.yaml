# Find how fast to vaccinate to bring the SVIR paper's reproduction number below 1.
#
# Run it with:  fracsweep run study.yaml
#
# El-Shahed and Abd El-Naby 2014, doi:10.12988/ams.2014.4294, section 3. The paper's
# R_C is the column r0 of the table points, and regime says which equilibrium is stable.
version: 1
name: vaccination-threshold
task: stability             # needs no initial values and no times
model: svir

parameters:
  alpha: 0.85
  theta: {from: 0, to: 10, step: 0.25}   # vaccination; Figure 1 has 10
  mu: 1                     # births and deaths
  beta: 10                  # transmission to the susceptible
  beta1: 2                  # transmission to the vaccinated who are not yet immune
  gamma: 4                  # recovery
  gamma1: 8                 # the vaccinated become immune
