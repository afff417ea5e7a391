version: 1
task: sweep
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters:
  alpha: {sample: [0.6, 1]}
  beta: {sample: [0.3, 3], scale: log}
  gamma: {sample: [0.2, 0.8]}
samples: {count: 1024}
time: {from: 0, to: 40, points: 81}
observe: {sick: 800*I}
