# Every key once, for a café floor at 20 °C.
version: 1
rate: 20
duration: 45.5
defaults:
  model: differential
  radius: 0.125
  max_speed: 0.25
  max_turn_rate: 2
  max_accel: 1.5
  pose_error: 0.001
  command_timeout: 0.2
  pose_timeout: 0.4
  pose_topic: "/mocap/{name}/pose"
  pose_type: pose_stamped
  pose_frame: world
  pose_latency: 0.01
  cmd_topic: base/cmd_vel
  cmd_type: twist_stamped
robots:
  - name: ada
    start: [0, 0, 1.5]
    goal: [3, 0.5]
  - {name: bo, start: [1.5, 0], goal: [3, 1.5], model: holonomic, radius: 0.25}
  - name: cy
    start:
      - -1.25
      - 0.5
    goal: [3, -0.5]
graph: [[ada, bo], [ada, cy]]
task: {type: formation, leaders: [ada], gain: 0.5, speed: 0.2, tolerance: 0.1, unstick: false}
barriers:
  - type: collision
    margin: 0.05
  - {type: connectivity, range: 4, gain: 0.5}
  - {type: obstacle, center: [2, 3], radius: 0.5}
  - type: obstacle
    name: Säule am Café
    center: [2, -3]
    radius: 0.25
  - {type: keep_in, polygon: [[-5, -5], [5, -5], [5, 5], [-5, 5]]}
  - {type: collective, weights: [1, 0], bound: 1250.5, bound_rate: 0.1, robots: [ada, bo]}
  - {type: spread, center: [1, 0], bound: 40}
  - {type: scan, topic: front/scan, margin: 0.1, sensor_pose: [0.1, 0, 0], timeout: 0.3}
coordination:
  law: edge
  gain: 2
  boundary_layer: 0.1
  exchange: async
  fail_stop: true
faults:
  loss: 0.25
  duplicate: 0.1
  delay: [0, 0.1]
  pose_noise: 0.001
  jitter: 0.5
  events:
    - {at: 9, restart: cy}
    - {at: 5, crash: cy}
    - {at: 12, retire: bo}
    - {at: 2, until: 6, partition: [ada, bo]}
