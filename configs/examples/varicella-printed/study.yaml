# Recompute the errors printed in the varicella paper, with its solver and with a converged one.
#
# Run it with:  fracsweep run study.yaml
#
# The paper's "errors", 404.0609 and 507.7711, are square roots of the column sse.
# For the curves of its Figure 2, add:  --set task=simulate
# The data are the confirmed cases in Shenzhen in weeks 19 to 40 of 2015, from the
# Infectious Disease Reporting Information Management System, as published by Tang et al.
version: 1
name: varicella-printed
task: sweep                 # with data, a sweep scores each point and fits nothing
model: mseir

# Time is in weeks. These are the printed estimates for the fractional model.
parameters: {alpha: 0.5408709, beta: 4.249134, b: 0.00023, delta: 1/26, epsilon: 1/2, gamma: 1, N: 1500000}
initial: {m: 0.0043, e: 0, i: 628/N, r: 0.65}
observe: {cases: N*i}
data: {file: varicella.csv, time: week}

# Each variant changes the study above. pece is the paper's fixed-step
# predictor-corrector; without it the solver controls its own error.
variants:
  fractional-pece: {solver: {method: pece, step: 0.01}}
  fractional: {}
  classical-pece: {parameters: {alpha: 1, beta: 2.789687}, solver: {method: pece, step: 0.01}}
  classical: {parameters: {alpha: 1, beta: 2.789687}}
