# Spread measles from Auckland to three other cities, with travel that falls with distance.
#
# Run it with:  fracsweep run study.yaml
#
# Doungmo Goufo, Oukouomi Noutchie and Mugisha 2014, on measles in metapopulations.
# Figure 3 is the columns S_A to R_A of the table trajectories, and Figure 4 is I_A to I_D.
version: 1
name: four-cities
task: simulate
model: seir-births          # "fracsweep models seir-births" prints its equations

# The model is copied to each place, so I becomes I_A, I_B, I_W and I_D.
patches:
  names: [A, B, W, D]       # Auckland, Bay of Plenty, Wellington, Dunedin
  distances:                # kilometres, from Table 1
    - [0, 200, 650, 1060]
    - [200, 0, 470, 1020]
    - [650, 470, 0, 610]
    - [1060, 1020, 610, 0]
  travel: k/distance        # the rate a head of going from one to another

# Time is in days. The paper gives these for Auckland; here they hold everywhere.
# To change one place, add its name: beta_D: 0.05.
parameters:
  alpha: {values: [0.9, 0.95, 1]}   # the order, which the paper calls gamma
  k: 1
  b: 0                      # births
  mu: 0                     # deaths
  beta: 0.1                 # transmission
  sigma: 0.09               # the exposed become infectious
  zeta: 0.14                # recovery

# One unit is 100,000 people. A name without a place sets all the other places.
initial: {S_A: 14.179, S_B: 1.241, S_W: 3.975, S_D: 1.1825, E: 0, I: 0, R: 0, E_A: 1, I_A: 0.01, R_A: 0.02}
time: {from: 0, to: 200, points: 201}
observe: {infectious: total(I)}
