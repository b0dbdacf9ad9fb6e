# A crossing on a bad network. Two robots are cut off for three seconds, one crashes and restarts,
# and one dies for good and is retired. Only `sim` applies the faults.
version: 1
rate: 20
duration: 120
defaults: {model: holonomic, radius: 0.12, max_speed: 0.3, pose_error: 0.01}
robots:
  - {name: r1, start: [7.5, 5.5], goal: [3.5, 5.5]}
  - {name: r2, start: [6.5, 7.2], goal: [4.5, 3.8]}
  - {name: r3, start: [4.5, 7.2], goal: [6.5, 3.8]}
  - {name: r4, start: [3.5, 5.5, 0], goal: [7.5, 5.5], model: differential, max_turn_rate: 2.5}
  - {name: r5, start: [4.5, 3.8, 1], goal: [6.5, 7.2], model: differential, max_turn_rate: 2.5}
  - {name: r6, start: [6.5, 3.8, 2], goal: [4.5, 7.2], model: differential, max_turn_rate: 2.5}
task: {type: goto, gain: 1, tolerance: 0.05}
barriers:
  - {type: collision}
faults:
  loss: 0.3
  duplicate: 0.05
  delay: [0, 0.2]
  jitter: 1
  pose_noise: 0.01
  events:
    - {at: 3, until: 6, partition: [r1, r2]}
    - {at: 8, crash: r3}
    - {at: 10, restart: r3}
    - {at: 12, crash: r5}
    - {at: 15, retire: r5}
