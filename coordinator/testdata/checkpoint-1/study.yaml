version: 1
task: sweep
model: {states: [y], equations: {y: -r*y}}
parameters: {alpha: 1, r: {from: 1, to: 2, points: 40}}
initial: {y: 1}
time: {values: [0.5, 1]}
