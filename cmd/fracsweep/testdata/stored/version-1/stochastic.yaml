version: 1
task: stochastic
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: 0.9, beta: 1.5, gamma: 0.6}
time: {from: 0, to: 12, points: 4}
stochastic: {population: 500, paths: 20, keep: 2}
