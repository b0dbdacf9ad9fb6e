# The nine robots and two growing bounds of Tan et al. (2025), at the size and speed of real robots
# and inside turtlesim's world. Only r3 steers for its goal; the rest follow their neighbours.
version: 1
rate: 50
duration: 90
defaults: {model: holonomic, radius: 0.2, max_speed: 0.8}
robots:
  - {name: r1, start: [1.0, 6.7], goal: [7.8, 7.9]}
  - {name: r2, start: [1.6, 6.1], goal: [7.8, 6.7]}
  - {name: r3, start: [2.2, 5.5], goal: [7.8, 5.5]}
  - {name: r4, start: [1.6, 4.9], goal: [7.8, 4.3]}
  - {name: r5, start: [1.0, 4.3], goal: [7.8, 3.1]}
  - {name: r6, start: [2.8, 6.1], goal: [9.0, 6.7]}
  - {name: r7, start: [2.8, 4.9], goal: [9.0, 4.3]}
  - {name: r8, start: [3.4, 6.7], goal: [10.2, 7.9]}
  - {name: r9, start: [3.4, 4.3], goal: [10.2, 3.1]}
graph: [[r1, r2], [r2, r3], [r3, r4], [r4, r5], [r3, r6], [r6, r8], [r3, r7], [r7, r9]]
task: {type: formation, leaders: [r3], gain: 3, tolerance: 0.1}
barriers:
  - {type: collective, name: sum, weights: [0.1, 0.1], bound: 7.4, bound_rate: 0.25}
  - {type: collective, name: difference, weights: [0.1, -0.1], bound: -2.2, bound_rate: 0.18}
  - {type: collision}
