version: 1
task: stability
model: seir
parameters:
  alpha: {from: 0.5, to: 1, points: 6}
  beta: {from: 2, to: 40, points: 20}
  sigma: {from: 5, to: 20, points: 10}
  mu: 0.0027
  delta: 16.7
