# Find R0, both equilibria and the time between epidemics for the measles paper's SEIR model.
#
# Run it with:  fracsweep run study.yaml
#
# Islam, Peace, Medina and Oraby 2020, doi:10.3390/ijerph17062014, section 2.6.
# R0 is in the table points; the states and the period are in equilibria.
version: 1
name: measles-equilibria
task: stability             # needs no initial values and no times
model: seir

# Time is in months. The model raises each rate to alpha, so R0 changes with the order.
parameters:
  alpha: {values: [0.75, 0.85, 0.95, 1]}
  mu: 0.0027                # births and deaths
  beta: 119.2257            # transmission
  delta: 16.7301            # the exposed become infectious
  sigma: 10.1873            # recovery
