version: 1
task: simulate
model: {states: [y], equations: {y: y^2}}
parameters: {alpha: {values: [0.8, 1]}}
initial: {y: 1}
time: {from: 0, to: 3, points: 13}
