# Six differential-drive robots cross a walled room with three pillars, three from each side.
version: 1
rate: 20
duration: 90
defaults:
  {model: differential, radius: 0.12, max_speed: 0.3, max_turn_rate: 2.5, max_accel: 1.5, pose_error: 0.005}
robots:
  - {name: a1, start: [3.0, 4.5, 0], goal: [8.0, 6.5]}
  - {name: a2, start: [3.0, 5.5, 0], goal: [8.0, 5.5]}
  - {name: a3, start: [3.0, 6.5, 0], goal: [8.0, 4.5]}
  - {name: b1, start: [8.0, 4.5, 3.14], goal: [3.0, 6.5]}
  - {name: b2, start: [8.0, 5.5, 3.14], goal: [3.0, 5.5]}
  - {name: b3, start: [8.0, 6.5, 3.14], goal: [3.0, 4.5]}
task: {type: goto, gain: 1, tolerance: 0.05}
barriers:
  - {type: collision}
  - {type: obstacle, name: middle pillar, center: [5.5, 5.5], radius: 0.4}
  - {type: obstacle, name: west pillar, center: [4.2, 4.7], radius: 0.25}
  - {type: obstacle, name: east pillar, center: [6.8, 6.3], radius: 0.25}
  - {type: keep_in, name: walls, polygon: [[2.4, 3.6], [8.6, 3.6], [8.6, 7.4], [2.4, 7.4]]}
faults: {pose_noise: 0.005}
