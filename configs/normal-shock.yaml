# The structure of a standing Mach 10 shock in argon. The upstream mean free path is 0.1 m.
# The Rankine-Hugoniot relations give the downstream state: density × 400/103, pressure × 124.75.
gas: { mass: 6.6337e-26, crossSection: 1.0e-19 }
states:
  upstream: { density: 4.69e-6, temperature: 300, mach: 10 }
  downstream: { density: 1.82135922e-05, temperature: 9636.9375, velocity: [830.665098, 0, 0] }
domain: { x: [-3, 1.5], cells: [450] }
boundaries:
  left: { use: inflow, state: upstream }
  right: { use: inflow, state: downstream }
stages:
  start: { use: init/riemann, left: upstream, right: downstream, at: 0 }
  rough:
    use: solver/moments
    input: start
    model: moment14
    step: { flux: rusanov, source: bgk }
    timeStep: global # local steps are not conservative on the way, and would move the shock
    until: { time: 3.0e-3 }
  shock:
    use: solver/moments
    input: rough
    model: moment14
    step: { limiter: van-albada, flux: rusanov, source: bgk }
    timeStep: global
    until: steady
  profile: { use: sampler/line, input: shock, from: [-3], to: [1.5] }
  field: { use: sampler/field, input: shock, pictures: [rho, Txx, Qx] }
