version: 1
task: stochastic
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: 0.9, beta: {from: 0.3, to: 1.5, points: 7}, gamma: 0.4}
time: {from: 0, to: 20, points: 21}
stochastic: {population: 500, paths: 100, keep: 3}
