version: 1
task: stochastic
model:
  states: [well, sick, past]
  flows:
    - {from: well, to: sick, rate: beta*well*sick}
    - {from: sick, to: past, rate: gamma*sick}
parameters: {alpha: 1, beta: 3, gamma: 1}
initial: {well: 0.999, sick: 0.001, past: 0}
time: {to: 40, points: 41}
stochastic: {population: 1000, paths: 40}
