# Two robots from each room change sides through one door, where a fifth is parked.
version: 1
rate: 20
duration: 120
defaults:
  {model: differential, radius: 0.15, max_speed: 0.4, max_turn_rate: 2, max_accel: 1, pose_error: 0.01}
robots:
  - {name: a1, start: [3.7, 4.7, 0], goal: [7.8, 4.7]}
  - {name: a2, start: [3.3, 6.3, 0], goal: [7.8, 6.3]}
  - {name: b1, start: [7.5, 4.7, 3.14], goal: [3.2, 4.7]}
  - {name: b2, start: [7.7, 6.3, 3.14], goal: [3.2, 6.3]}
  - {name: idle, start: [5.5, 5.5, 1.57], goal: [5.5, 5.5]}
task: {type: goto, tolerance: 0.1}
barriers:
  - {type: collision}
  - {type: wall, name: west room, thickness: 0.1, points: [[5.5, 5.1], [5.5, 3.8], [2.5, 3.8], [2.5, 7.2], [5.5, 7.2], [5.5, 5.9]]}
  - {type: wall, name: east room, thickness: 0.1, points: [[5.5, 3.8], [8.5, 3.8], [8.5, 7.2], [5.5, 7.2]]}
