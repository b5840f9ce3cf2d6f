destination: .build/site

template:
  bootstrap: 5

reference:
  - title: What most people need
    desc: In the order in which you are likely to need them.
    contents:
      - rstreamrs-package
      - rstream.lapply
      - rstream.study
      - summary.rstream_study
      - rstream.measures
      - useStream
      - rstream.current
      - rstream.rnorm
      - rstream.partial
      - rstream.until
      - rstream.child
      - rstream.with
  - title: Topics
    contents: [rstream.glossary, rstream.designs, rstream.sampling, rstream.backends, rstream.checkpoints, rstream.failures, rstream.guards, rstream.verification, rstream.reporting]
  - title: More ways to draw
    contents: [rstream.sample, rstream.sample.int, rstream.sampler, rstream.rcat, rstream.at, rstream.accelerate]
  - title: Make and move streams
    contents: [rstream.create, rstream-class, rstream.clone, rstream.reset, rstream.advance, rstream.antithetic, rstream.leapfrog]
  - title: Store and exchange
    contents: [rstream.write, rstream.seed, rstream.seeds, rstream.linking]
  - title: Audit
    contents: [rstream.aligned, rstream.distance, rstream.overlap, rstream.check]
  - title: For scripts from rstream and portableParallelSeeds
    contents: [rstream.RNG, rstream.packed, seedCreator, initPortableStreams]
  - title: Choose a generator
    contents:
      - has_concept("generators")
      - rstream.runif-class

articles:
  - title: Guides
    navbar: ~
    contents: [rstreamrs, methods, parallel, variance, epidemic, seeds, generators, migration]
