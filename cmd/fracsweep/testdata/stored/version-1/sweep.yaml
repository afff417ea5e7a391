version: 1
task: sweep
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: {values: [0.8, 0.9, 1]}, beta: {values: [1.4, 1.6]}, gamma: 0.6}
observe: {sick: 800*I}
data: {file: reports.csv, time: day}
