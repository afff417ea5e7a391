# Sweep the peak of a measles epidemic over 65,536 pairs of order and transmission rate.
#
# Run it with:  fracsweep run study.yaml
# A finer grid: fracsweep run study.yaml --set parameters.beta.points=1024
#
# The fixed rates are those of Figure 2 in Islam, Peace, Medina and Oraby (2020),
# doi:10.3390/ijerph17062014.
version: 1
name: measles
task: sweep                 # one row a point: each observable's peak, peak time and final value
model: seir                 # built in; "fracsweep models seir" prints its equations

# Time is in months, so rates are per month.
parameters:
  alpha: {from: 0.5, to: 1, points: 256}   # the order; 1 is the classical model
  beta: {from: 60, to: 180, points: 256}   # transmission
  mu: 0.0027                               # births and deaths
  delta: 16.7301                           # leaving the latent stage
  sigma: 10.1873                           # recovery

initial: {S: 0.9999, E: 0, I: 1e-4, R: 0}  # shares of the population
time: {from: 0, to: 2, points: 65}         # the peak is the highest of these outputs
observe: {infected: I}
