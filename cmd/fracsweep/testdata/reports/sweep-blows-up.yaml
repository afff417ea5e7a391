version: 1
task: sweep
model: {states: [y], equations: {y: r*y^2 - y}}
parameters:
  alpha: {from: 0.6, to: 1, points: 5}
  r: {from: 0.2, to: 1.6, points: 15}
initial: {y: 1}
time: {from: 0, to: 3, points: 13}
