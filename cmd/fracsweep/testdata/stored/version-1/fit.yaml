version: 1
task: fit
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: 1, beta: {fit: [1, 2]}, gamma: 0.6}
observe: {sick: 800*I}
data: {file: reports.csv, time: day}
fit: {starts: 2, intervals: [profile]}
variants: {classical: {}, fractional: {parameters: {alpha: 0.9}}}
