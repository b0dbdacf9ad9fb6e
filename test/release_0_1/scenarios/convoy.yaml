# Five robots of different speeds pass a rock. Each stays within 1.2 m of the next in line, so the
# fast ones in front must wait for the slow one behind.
version: 1
rate: 20
duration: 90
defaults: {model: differential, radius: 0.12, max_speed: 0.4, max_turn_rate: 2.5}
robots:
  - {name: scout, start: [4.2, 5.5], goal: [10.0, 5.5], model: holonomic, max_speed: 0.5}
  - {name: relay1, start: [3.4, 5.5], goal: [9.2, 5.5]}
  - {name: relay2, start: [2.6, 5.5], goal: [8.4, 5.5]}
  - {name: relay3, start: [1.8, 5.5], goal: [7.6, 5.5]}
  - {name: cart, start: [1.0, 5.5], goal: [6.8, 5.5], radius: 0.2, max_speed: 0.2}
graph: line
task: {type: goto, gain: 1, tolerance: 0.05}
barriers:
  - {type: collision}
  - {type: connectivity, range: 1.2}
  - {type: obstacle, name: rock, center: [5.4, 5.6], radius: 0.4}
