version: 1
name: "<script>document.title='x'</script> & co"
task: fit
model: sir
initial: {S: 0.998, I: 0.002, R: 0}
parameters: {alpha: 1, beta: {fit: [0.3, 5]}, gamma: k, k: {fit: [0.1, 2]}}
observe: {sick: 800*I}
data: {file: reports.csv, time: day}
fit: {starts: 8}
variants:
  "</svg><img src=x onerror=alert(1)>": {}
  '[50%_$x^2$ \input{y} #1 & |a| ~]': {parameters: {alpha: 0.9}}
  "Zürich ../α": {parameters: {alpha: 0.8}}
