version: 1
task: sweep
model:
  states: [well, sick, past]
  flows:
    - {from: well, to: sick, rate: beta*well*sick}
    - {from: sick, to: past, rate: gamma*sick}
parameters: {alpha: 1, beta: {from: 1.5, to: 3, points: 8}, gamma: {from: 0.5, to: 1, points: 8}}
initial: {well: 0.999, sick: 0.001, past: 0}
time: {to: 40, points: 41}
