# The counts in reports.csv are made up.
version: 1
task: sweep
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters:
  alpha: {from: 0.6, to: 1, points: 9}
  beta: {from: 0.5, to: 3, points: 16, scale: log}
  gamma: {from: 0.2, to: 0.8, points: 12}
observe: {sick: 800*I}
data: {file: reports.csv, time: day}
