# Fit three kinds of SEIR model to measles in three cities, from 128 starts each.
#
# Run it with:  fracsweep run study.yaml
#
# The counts are those of Tables A1 to A3 in Islam, Peace, Medina and Oraby (2020),
# doi:10.3390/ijerph17062014: New York from September 1961 to January 1963, and
# London and Portsmouth in 1961. The last two populations are round assumptions.
#
# Expect warnings: one epidemic curve cannot determine so many rates.
version: 1
name: measles-fit
task: fit
model: seir

# The unit of time is one report: a month in New York, and two weeks elsewhere.
parameters:
  alpha: {fit: [0.3, 1]}
  mu: {fit: [1e-6, 1e-2], scale: log}     # births and deaths
  beta: {fit: [1, 500], scale: log}       # transmission
  delta: {fit: [0.1, 50], scale: log}     # the end of latency
  sigma: {fit: [0.1, 50], scale: log}     # recovery
  S0: {fit: [0.005, 0.5], scale: log}     # initial values are fitted through parameters
  E0: {fit: [1e-8, 1e-2], scale: log}
initial: {S: S0, E: E0, I: first/N, R: 1 - S0 - E0 - first/N}
observe: {cases: N*I}
fit: {starts: 128}

# Variants compete on the same data.
variants:
  ode: {parameters: {alpha: 1}}
  caputo: {}
  time-change: {operator: time-change}    # what the paper's Algorithm 1 computes

# Each dataset gets a ranking of its own.
datasets:
  new-york:
    parameters: {N: 7781984, first: 109}
    data: {file: new-york.csv, time: month}
  london:
    parameters: {N: 8000000, first: 1636}
    data: {file: london.csv, time: week/2}
  portsmouth:
    parameters: {N: 215000, first: 4}
    data: {file: portsmouth.csv, time: week/2}
