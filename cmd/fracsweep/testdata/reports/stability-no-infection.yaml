version: 1
task: stability
model:
  states: [x, y]
  equations: {x: 1 - (b + 1)*x + x^2*y, y: b*x - x^2*y}
parameters: {alpha: 0.8, b: {from: 1, to: 4, points: 31}}
initial: {x: 1, y: 1}
