# The fast robot catches up with the slow one on the circle, and the task knows nothing of that.
version: 1
defaults: {radius: 0.15}
robots:
  - {name: fast, start: [1, 0], goal: [0.4, 0], max_speed: 0.8}
  - {name: slow, start: [0, 1], goal: [-0.4, 0], max_speed: 0.3}
task: {type: "own_task:CircleThenPark", seconds: 8}
barriers:
  - {type: collision}
