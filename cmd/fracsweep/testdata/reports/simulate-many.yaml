version: 1
task: simulate
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: {from: 0.6, to: 1, points: 41}, beta: 1.2, gamma: 0.4}
observe: {sick: 800*I}
data: {file: reports.csv, time: day}
