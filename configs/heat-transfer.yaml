# Argon between a cold and a hot diffuse wall at Kn = 0.1, with moments and with particles.
gas: { mass: 6.6337e-26, crossSection: 1.0e-19 }
states:
  rest: { density: 4.69e-6, temperature: 300 }
domain: { x: [0, 1], cells: [100] }
boundaries:
  left: { use: diffuse, temperature: 250 }
  right: { use: diffuse, temperature: 350 }
stages:
  start: { use: init/uniform, state: rest }
  moments:
    use: solver/moments
    input: start
    model: moment14
    step: { limiter: van-leer, flux: hll, source: bgk }
    until: { use: steady, tolerance: 1.0e-5 }
  particles:
    use: solver/particles
    input: moments
    coarsen: 2
    particlesPerCell: 1000
    step: { collisions: { use: bgk, conserve: true } }
    collisionStep: 0.15
    until: { time: 0.03 }
    average: { time: 0.2 }
  moment-profile: { use: sampler/line, input: moments, from: [0], to: [1] }
  moment-walls: { use: sampler/surface, input: moments }
  particle-profile: { use: sampler/line, input: particles, from: [0], to: [1] }
  particle-walls: { use: sampler/surface, input: particles }
