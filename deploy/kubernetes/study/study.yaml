version: 1
name: decay
task: sweep
model: {states: [y], equations: {y: -rate*y}}
parameters:
  alpha: {from: 0.5, to: 1, points: 64}
  rate: {from: 0.1, to: 10, points: 64, scale: log}
initial: {y: 1}
time: {from: 0, to: 5, points: 51}
