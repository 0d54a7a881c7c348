# Sod's shock tube for a monatomic gas: density ratio 8, pressure ratio 10.
gas: { mass: 6.6337e-26, crossSection: 1.0e-19 }
states:
  driver: { density: 1, pressure: 1.0e5 }
  driven: { density: 0.125, pressure: 1.0e4 }
domain: { x: [0, 1], cells: [400] }
boundaries: { left: outflow, right: outflow }
stages:
  start: { use: init/riemann, left: driver, right: driven, at: 0.5 }
  tube:
    use: solver/moments
    input: start
    model: euler5
    step: { limiter: van-albada, flux: rusanov }
    cfl: 0.3
    until: { time: 6.0e-4 }
  profile: { use: sampler/line, input: tube, from: [0], to: [1] }
  gauge: { use: sampler/probe, input: tube, at: [0.7] }
  field: { use: sampler/field, input: tube, pictures: [rho, T] }
