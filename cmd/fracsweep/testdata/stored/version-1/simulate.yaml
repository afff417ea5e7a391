version: 1
task: simulate
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: {values: [0.8, 1]}, beta: 1.5, gamma: 0.6}
time: {from: 0, to: 12, points: 7}
