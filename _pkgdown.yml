destination: .build/site

template:
  bootstrap: 5

reference:
  - title: Make streams
    contents: [rstream.create, rstream.child, rstream-class, rstream.clone, rstream.leapfrog]
  - title: Draw from them
    contents: [rstream.sample, rstream.rnorm, rstream.sampler, rstream.rcat, rstream.at, rstream.sample.int, rstream.with, rstream.RNG]
  - title: Synchronise scenarios
    contents: [rstream.reset, rstream.advance, rstream.antithetic]
  - title: Run simulations
    contents: [rstream.lapply, rstream.study, summary.rstream_study, rstream.until, rstream.partial, rstream.current, rstream.accelerate, seedCreator, initPortableStreams]
  - title: Store and exchange
    contents: [rstream.write, rstream.packed, rstream.seed, rstream.seeds, rstream.linking]
  - title: Audit
    contents: [rstream.aligned, rstream.distance, rstream.overlap, rstream.check]
  - title: Choose a generator
    contents:
      - has_concept("generators")
      - rstream.runif-class

articles:
  - title: Guides
    navbar: ~
    contents: [rstreamrs, parallel, methods, variance, epidemic, seeds, generators, migration]
