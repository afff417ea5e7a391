# Fit the fractional and the classical MSEIR model to varicella in Shenzhen, and rank them.
#
# Run it with:  fracsweep run study.yaml
#
# The data are the confirmed cases of weeks 19 to 40 of 2015, from the Infectious
# Disease Reporting Information Management System, as published by Tang et al.
version: 1
name: varicella
task: fit
model: mseir                # built in; "fracsweep models mseir" prints its equations

# Time is in weeks, so rates are per week.
parameters:
  alpha: {fit: [0.1, 1]}                # the order, fitted within these bounds
  beta: {fit: [0.1, 100], scale: log}   # transmission; log spreads the starts over the decades
  b: 0.00023                            # births
  delta: 1/26                           # maternal antibodies last 26 weeks
  epsilon: 1/2                          # the latent period is 2 weeks
  gamma: 1                              # the infectious period is 1 week
  N: 1500000                            # the population, used below

# The states are shares of the population. These hold at the first data time.
initial: {m: 0.0043, e: 0, i: 628/N, r: 0.65}

# What the model says was reported. It is matched with the column of that name.
observe: {cases: N*i}
data: {file: varicella.csv, time: week}

# The search starts from this many points, and keeps the best.
fit: {starts: 32}

# Each variant changes the study above. They are ranked on the same data.
variants:
  classical: {parameters: {alpha: 1}}
  fractional: {}
