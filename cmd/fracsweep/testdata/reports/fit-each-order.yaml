version: 1
task: fit
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters:
  alpha: {from: 0.7, to: 1, step: 0.1}
  beta: {fit: [0.3, 5], scale: log}
  gamma: {fit: [0.1, 2]}
observe: {sick: 800*I}
data: {file: reports.csv, time: day}
fit: {starts: 8, likelihood: poisson}
