# Watch an infection with R0 below 1 fade from several starts and at several orders (MSIR paper).
#
# Run it with:  fracsweep run study.yaml
#
# Difaa, Khajji and Benaissa, "A Caputo Fractional Epidemiological MSIR Model", section VII.
version: 1
name: msir
task: simulate              # writes whole curves, to the table trajectories
model: msir                 # "fracsweep models msir" prints its equations

parameters:
  alpha: 0.9
  b: 0.065                  # births and deaths
  delta: 1                  # maternal immunity is lost
  gamma: 1                  # recovery
  beta: 0.11715             # not printed; it gives the paper's R0 = 0.11 at alpha = 1
  i0: 0.2

# The paper's initial values sum to 50, which is read here as 50%.
initial: {m: 0.4 - i0, i: i0, r: 0.1}
time: {from: 0, to: 60, points: 241}
observe: [i, s]             # the model derives s = 1 - m - i - r

# Each variant changes the study above.
variants:
  starts: {parameters: {i0: {values: [0.1, 0.2, 0.3]}}}          # Figures 1 to 3
  orders: {parameters: {alpha: {values: [0.6, 0.75, 0.9, 1]}}}   # Figures 4 to 6
