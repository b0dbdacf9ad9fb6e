# Both goals lie outside the barriers of own_barrier.py, so the robots stop short of them.
# Add `--set coordination.law=none` to see them drive through.
version: 1
duration: 12
defaults: {radius: 0.1, max_speed: 0.5}
robots:
  - {name: a, start: [-1, 0], goal: [-2.5, 0]}
  - {name: b, start: [1, 0], goal: [1, 1.4]}
graph: line  # who negotiates a team barrier with whom
task: {type: goto, unstick: false}
barriers:
  - {type: collision}
  - {type: "own_barrier:Tether", length: 1.8}
  - {type: "own_barrier:SumOfY", bound: 0.5}
