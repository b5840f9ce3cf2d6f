#' @include stream-classes.R
NULL

#' The MRG32k3a generator
#'
#' L'Ecuyer's combined multiple recursive generator, with the streams and substreams of RngStreams.
#' It is the default and the recommended kind, and gives the same bits as the package rstream and
#' as R's `"L'Ecuyer-CMRG"`. `rstream.lecuyer` is an older name for it.
#'
#' The period is about \eqn{2^{191}}. A seed has nearly \eqn{2^{64}} streams, \eqn{2^{127}} steps
#' apart, and a stream has \eqn{2^{51}} substreams, \eqn{2^{76}} steps apart.
#'
#' Values lie on a grid of about \eqn{2^{-32}} unless [rstream.incprecision()] is on. The recurrence
#' is linear, so it is predictable and unfit for cryptography, like every generator here.
#'
#' @section Making streams with new():
#' ```
#' new("rstream.mrg32k3a", name = NULL, seed = NULL, force.seed = FALSE,
#'     antithetic = FALSE, incprecision = FALSE)
#' ```
#' This call takes the next stream of the *package seed*, a hidden seed that is kept separately for each class. If you
#' give `seed`, in any form that [rstream.create()] accepts, it sets the package seed first. Once a stream of the class
#' has been made, giving `seed` is an error unless `force.seed = TRUE`. More than six numbers are cut to six with a
#' warning. If no seed is ever given, each process takes one from the operating system.
#'
#' The classes of the other generators work in the same way, and also take the generator's parameters and `state`.
#' [rstream.create()] needs no such hidden state, and is the better choice for new code.
#'
#' @references
#' L'Ecuyer, P. (1999). Good parameters and implementations for combined multiple recursive random
#' number generators. *Operations Research* 47(1), 159--164.
#'
#' L'Ecuyer, P., Simard, R., Chen, E. J. and Kelton, W. D. (2002). An object-oriented random-number
#' package with many long streams and substreams. *Operations Research* 50(6), 1073--1075.
#'
#' L'Ecuyer, P. and Leydold, J. (2005). rstream: streams of random numbers for stochastic
#' simulation. *R News* 5(2), 16--20.
#' @family generators
#' @examples
#' demand <- new("rstream.mrg32k3a", seed = rep(12345, 6), force.seed = TRUE)
#' orders <- new("rstream.mrg32k3a")
#' c(rstream.sample(demand), rstream.sample(orders))
#' @name rstream.mrg32k3a-class
#' @aliases rstream.lecuyer-class
#' @exportClass rstream.mrg32k3a rstream.lecuyer
native_class("mrg32k3a", "L'Ecuyer's MRG32k3a")
native_class("lecuyer", "L'Ecuyer's MRG32k3a", generator = "mrg32k3a")

#' The ACORN generator
#'
#' Wikramaratna's additive congruential generator keeps `order` running sums modulo
#' \eqn{2^{\mathrm{modulus.bits}}}{2^modulus.bits}. Rerunning a study at a higher order is a test of the generator. The
#' cost of a value grows with the order.
#'
#' | Parameter | Default | Meaning |
#' |---|---|---|
#' | `order` | 12 | From 1 to 255. Use at least 10 |
#' | `modulus.bits` | 120 | From 30 to 120 |
#' | `stride` | Odd and irregular, about the period to the power 5/7 | Steps from one stream to the next |
#' | `extend` | `FALSE` | After every `stride` values, read the next lower sum |
#'
#' The period is \eqn{2^b \cdot 2^{\lfloor \log_2 k \rfloor}}{2^b * 2^floor(log2(k))} for `b` bits and order `k`. By
#' default the period is \eqn{2^{123}}, with over \eqn{2^{36}} streams of about \eqn{2^{86}} steps. Each stream has over
#' \eqn{2^{38}} substreams of about \eqn{2^{47}} steps. A small modulus or stride leaves few and short streams and
#' substreams. At 30 bits, a substream has only 2,897 values.
#'
#' `seed` is scrambled to fill the whole state. `state` is \eqn{Y^0, \ldots, Y^k}, with \eqn{Y^0} odd. Give numbers
#' above \eqn{2^{53}} as decimal strings. Without `extend`, the length of `state` implies the order. With `extend`,
#' [rstream.state()] gives the position in the stream as a further word.
#'
#' @section Weaknesses:
#' The output is a polynomial in the position, so any `order + 2` equally spaced values obey a linear relation, across
#' streams too. If `stride` is a power of two, or near one, as few as three neighbouring streams obey such a relation,
#' and they fail statistical tests together. The low bits have short periods. A `state` of small numbers starts with a
#' long run of tiny values.
#'
#' A stream with `extend = TRUE` is *not independent* of the next stream. Its second block of `stride` values consists
#' of the differences between that stream's successive values. The lower sums are of poor quality, and the stream ends
#' with an error after `order * stride` values.
#'
#' @references
#' Wikramaratna, R. S. (1989). ACORN: a new method for generating sequences of uniformly distributed
#' pseudo-random numbers. *Journal of Computational Physics* 83(1), 16--31.
#'
#' Wikramaratna, R. S. (2000). Pseudo-random number generation for parallel Monte Carlo: a splitting
#' approach. *SIAM News* 33(9).
#' @family generators
#' @examples
#' rstream.sample(rstream.create(123, kind = "acorn", order = 16), 3)
#' @name rstream.acorn-class
#' @exportClass rstream.acorn
native_class("acorn", "Wikramaratna's ACORN")

#' The Mersenne Twister, with jumps
#'
#' The generator MT19937, seeded as by its authors' `init_genrand` and C++'s `std::mt19937`. R's own twister seeds
#' differently. Each 32-bit word \eqn{w} gives the uniform \eqn{(w + 1/2) / 2^{32}}.
#'
#' The period is \eqn{2^{19937} - 1}. There are nearly \eqn{2^{19809}} streams, \eqn{2^{128}} words apart. Each has
#' \eqn{2^{52}} substreams, \eqn{2^{76}} words apart. The jumps are exact, unlike those of NumPy's `jumped()`. `seed`
#' has 32 bits, and `state` is 624 words, oldest first.
#'
#' @section Weaknesses:
#' The generator is linear over GF(2), and so fails tests of linear complexity and of the rank of
#' large binary matrices. It takes very long to recover from a state that is nearly all zeros, and
#' two states that differ little stay close for as long. A stream takes 7.5 kB.
#'
#' @references
#' Matsumoto, M. and Nishimura, T. (1998). Mersenne Twister: a 623-dimensionally equidistributed
#' uniform pseudo-random number generator. *ACM Transactions on Modeling and Computer Simulation*
#' 8(1), 3--30.
#'
#' Haramoto, H., Matsumoto, M., Nishimura, T., Panneton, F. and L'Ecuyer, P. (2008). Efficient jump
#' ahead for F2-linear random number generators. *INFORMS Journal on Computing* 20(3), 385--390.
#' @family generators
#' @examples
#' floor(2^32 * rstream.sample(rstream.create(5489, kind = "mt19937")))
#' @name rstream.mt19937-class
#' @exportClass rstream.mt19937
native_class("mt19937", "The Mersenne Twister MT19937")

#' Dynamic Creation of Mersenne Twisters
#'
#' This kind gives each stream a Mersenne Twister with parameters of its own. Stream `j` has the parameters that the
#' library dcmt 0.6.2 finds for id `j - 1` at 32 bits.
#'
#' | Parameter | Default | Meaning |
#' |---|---|---|
#' | `exponent` | 521 | The period is 2 to this power, less 1 |
#' | `search.seed` | 4172 | The seed of the search |
#' | `warmup` | 0 | Values dropped at the start of each stream. Give 1024 unless you must match dcmt |
#'
#' The exponents are 521, 607, 1279, 2203, 2281, 3217, 4253, 4423, 9689, 9941, 11213, 19937, 21701,
#' 23209 and 44497. There are 65,536 streams, each with \eqn{2^{52}} substreams, \eqn{2^{76}} words apart. `seed` has
#' 32 bits, and `state` is `exponent %/% 32 + 1` words, oldest first.
#'
#' Making a stream needs a search for its parameters, whose time grows as about the fourth power of `exponent`. The
#' search can be interrupted. A search that fails is an error. At exponent 3217 it fails for 512 streams, of which
#' stream 109 is the first. Exponents above 2203 have not been compared with dcmt.
#'
#' @section Weaknesses:
#' All streams of a seed start from the same words, as in dcmt, so *without a warm-up their first values are related*:
#' of the first values of 100 streams, about a fifth are duplicates. [rstream.check()] shows this fault, and
#' [rstream.lapply()] warns of it. After the warm-up, independence rests only on the streams having different
#' characteristic polynomials. Like every twister, these are linear over GF(2), and the linearity shows sooner at a
#' small exponent.
#'
#' @references Matsumoto, M. and Nishimura, T. (2000). Dynamic creation of pseudorandom number
#'   generators. In *Monte Carlo and Quasi-Monte Carlo Methods 1998*, 56--69. Springer.
#' @family generators
#' @examples
#' sapply(rstream.list(3, seed = 123, kind = "dcmt", warmup = 1024), rstream.sample, 2)
#' @name rstream.dcmt-class
#' @exportClass rstream.dcmt
native_class("dcmt", "A twister from Dynamic Creation")

#' SPRNG's multiplicative lagged Fibonacci generator
#'
#' This generator computes \eqn{x_n = x_{n-5} x_{n-17}} modulo \eqn{2^{64}}, and gives values of 52 bits. Stream `j` is
#' stream `j - 1` of SPRNG 2.0, with its first `warmup` values dropped. `warmup` is 1024 by default, and 0 gives SPRNG
#' exactly.
#'
#' There are \eqn{2^{31} - 1} streams, each a cycle of about \eqn{2^{78}} values, with nearly \eqn{2^{37}} substreams of
#' about \eqn{2^{41}} values. `seed` is taken modulo \eqn{2^{31}}. `state` is 17 odd words, oldest first, as decimal
#' strings. A generator that is made from `state` has no warm-up and only one stream.
#'
#' @section Weaknesses:
#' Without the warm-up, streams with nearby numbers begin with values in common. Seed and stream
#' enter the state mostly through their exclusive or, so stream 2 of seed 0 starts close to stream 1
#' of seed 1. The three lowest bits of the words, which no value uses, are the same in all streams.
#'
#' @references Mascagni, M. and Srinivasan, A. (2004). Parameterizing parallel multiplicative
#'   lagged-Fibonacci generators. *Parallel Computing* 30(7), 899--916.
#' @family generators
#' @examples
#' rstream.sample(rstream.create(985456376, kind = "mlfg", warmup = 0), 2)
#' @name rstream.mlfg-class
#' @exportClass rstream.mlfg
native_class("mlfg", "SPRNG's multiplicative lagged Fibonacci generator")

#' The combined explicit inversive generator
#'
#' This generator adds, modulo 1, three sequences \eqn{(a n + 1)^{-1} \bmod p}{1 / (a n + 1) mod p}, for primes just
#' below \eqn{2^{31}}. It has no lattice structure, which makes it a good cross-check of the linear generators.
#'
#' The period is nearly \eqn{2^{93}}. There are 1.9 billion streams of about \eqn{2^{61}} values, each with 8 million
#' substreams of about \eqn{2^{38}} values. `state` is the counter \eqn{n}, and `seed` is scrambled to give a counter
#' anywhere in the period.
#'
#' @section Weaknesses:
#' It is the slowest generator here, above all for one value at a time. Each component repeats after about \eqn{2^{31}}
#' values, so eight values from four streams can obey a linear relation. The length of a stream is chosen to keep those
#' values far apart, which a length of \eqn{2^{62}} would not do. One half of the period mirrors the other, so the
#' streams span only one half. Counters near 0 give atypical values.
#'
#' @references
#' Eichenauer-Herrmann, J. (1993). Statistical independence of a new class of inversive congruential
#' pseudorandom numbers. *Mathematics of Computation* 60(201), 375--384.
#'
#' Schoo, M., Pawlikowski, K. and McNickle, D. (2005). *A survey and empirical comparison of modern
#' pseudo-random number generators for distributed stochastic simulations*. TR-CSSE 03/05,
#' University of Canterbury.
#' @family generators
#' @examples
#' rstream.sample(rstream.create(123, kind = "ceicg"), 3)
#' @name rstream.ceicg-class
#' @exportClass rstream.ceicg
native_class("ceicg", "A combined explicit inversive generator")

#' The WELL generators
#'
#' The WELL generators are relatives of the Mersenne Twister that mix their state much faster. `seed` has 32 bits and is
#' expanded as for [the twister][rstream.mt19937-class]. `state` is the words \eqn{v_0, v_1, \ldots}.
#'
#' | `kind` | Words | Period | Streams | Their spacing | Spacing of substreams |
#' |---|---|---|---|---|---|
#' | `"well512a"` | 16 | \eqn{2^{512} - 1} | \eqn{2^{162} - 1} | \eqn{2^{350}}, as in SSJ | \eqn{2^{200}}, as in SSJ |
#' | `"well19937a"` | 624 | \eqn{2^{19937} - 1} | \eqn{2^{19809} - 1} | \eqn{2^{128}} | \eqn{2^{76}} |
#'
#' @section Weaknesses:
#' Both are linear over GF(2), and so fail tests of linear complexity and of the rank of large binary matrices.
#' `"well512a"` fails them sooner. From a `state` with few bits set, `"well19937a"` needs hundreds of steps to look
#' random.
#'
#' @references Panneton, F., L'Ecuyer, P. and Matsumoto, M. (2006). Improved long-period generators
#'   based on linear recurrences modulo 2. *ACM Transactions on Mathematical Software* 32(1), 1--16.
#' @family generators
#' @examples
#' rstream.sample(rstream.create(123, stream = 2, kind = "well512a"), 3)
#' @name rstream.well512a-class
#' @aliases rstream.well19937a-class
#' @exportClass rstream.well512a rstream.well19937a
native_class("well512a", "WELL512a")
native_class("well19937a", "WELL19937a")

#' The Philox generator
#'
#' The counter-based generator Philox4x64-10, with the bits of NumPy's `Generator(Philox(seed)).random()`. Use it to
#' check a model across R and Python. Only the uniforms agree, because NumPy has its own methods for other variates.
#'
#' Stream `j` is NumPy's `Philox(seed).jumped(j - 1)`. A step is one output of 64 bits, and a block is four outputs. The
#' \eqn{2^{128}} streams are \eqn{2^{128}} blocks apart, and their substreams are \eqn{2^{64}} blocks apart. A stream
#' can jump any distance at once, forwards or backwards.
#'
#' A value has 53 bits, and is \eqn{2^{-54}} where NumPy gives 0. A negative `seed`, which NumPy refuses, has
#' \eqn{2^{32}} added to it. `state` has seven words. The first two are the key. The next four are the counter of the
#' last block that was used up, lowest word first. The last is the number of outputs taken since that block, from 0 to
#' 3.
#'
#' @references Salmon, J. K., Moraes, M. A., Dror, R. O. and Shaw, D. E. (2011). Parallel random numbers: as
#'   easy as 1, 2, 3. *Proceedings of SC11*, article 16.
#' @family generators
#' @examples
#' print(rstream.sample(rstream.create(123, kind = "philox")), digits = 16)
#' @name rstream.philox-class
#' @exportClass rstream.philox
native_class("philox", "Philox4x64-10, as in NumPy")

#' Linear congruential generators
#'
#' Use this kind to replay an old study. Do not use it for a new one, because successive values lie on a lattice and the
#' period is short. Each step takes \eqn{x} to \eqn{(a x + c) \bmod m}{(a x + c) mod m}, and gives the value
#' \eqn{x / m}.
#'
#' | Parameter | Default | Meaning |
#' |---|---|---|
#' | `modulus` | \eqn{2^{64} - 21017} | From 2 to \eqn{2^{64}} |
#' | `multiplier` | One for each stream | With no factor in common with the modulus |
#' | `increment` | 0 | |
#'
#' Give numbers above \eqn{2^{53}} as decimal strings. `state` is the \eqn{x} before the first step. A value is computed
#' by dividing two doubles, and is kept below 1. If \eqn{x = 0}, a half is used in its place. This kind has no
#' [children][rstream.child].
#'
#' @section With a multiplier:
#' If you give `multiplier`, `seed` is the state, modulo \eqn{m}. The first stream is the old program's sequence. The
#' other streams are blocks of the same cycle, whose period \eqn{p} is computed. There are about \eqn{p^{1/4}} streams,
#' all in the first third of the cycle, and each has about as many substreams. For a period of \eqn{2^{31}} a stream has
#' 5 million steps and a substream 25,000. Further draws run into the next stream or substream.
#'
#' @section The default family:
#' The modulus is \eqn{2q + 1} for a prime \eqn{q}, as Mascagni and Chi propose, so every quadratic non-residue but
#' \eqn{-1} has the full period. Each of \eqn{2^{40}} streams has its own multiplier, which reaches 0.6 of the best
#' possible in the spectral test for 2 to 6 dimensions. The rule that chooses the multiplier is this package's own, so
#' the streams differ from Mascagni and Chi's. Finding a multiplier takes about 0.4 ms. A stream has \eqn{2^{63}} steps,
#' in 13 million substreams. `seed` is scrambled to give the state.
#'
#' @references Mascagni, M. and Chi, H. (2004). Parallel linear congruential generators with Sophie-Germain
#'   moduli. *Parallel Computing* 30(11), 1217--1231.
#' @family generators
#' @examples
#' minimal <- rstream.create(1, kind = "lcg", modulus = 2^31 - 1, multiplier = 16807)
#' rstream.sample(minimal, 3) * (2^31 - 1)
#' rstream.create(1, stream = 2, kind = "lcg")
#' @name rstream.lcg-class
#' @exportClass rstream.lcg
native_class("lcg", "A linear congruential generator")

#' The explicit inversive generator
#'
#' Value \eqn{n} of this generator is the inverse of \eqn{a n + b} modulo a prime \eqn{m}, divided by \eqn{m}. The
#' values lie on no lattice. [`"ceicg"`][rstream.ceicg-class] is the sum of three such generators.
#'
#' | Parameter | Default | Meaning |
#' |---|---|---|
#' | `modulus` | \eqn{2^{64} - 59} | A prime. Above \eqn{2^{53}}, give it as a decimal string |
#' | `multiplier` | 1 | \eqn{a}, which is not 0 |
#' | `increment` | 0 | \eqn{b} |
#'
#' `state` is the \eqn{n} of the next value, and `seed` is scrambled to give that \eqn{n}. Where \eqn{a n + b} is a
#' small number the values are close to simple fractions, so avoid a small `state` with the default parameters. 0 has no
#' inverse, and gives \eqn{1 / (2m)}.
#'
#' The period is \eqn{m}. There are about \eqn{m^{1/4}} streams, all in the first third of the cycle, and each has about
#' as many substreams. By default there are 32,768 streams of \eqn{2^{47}} steps, each with 53,000 substreams of
#' \eqn{2^{31}} steps. A stream can move backwards, and has no [children][rstream.child].
#'
#' @references Eichenauer-Herrmann, J. (1993). Statistical independence of a new class of inversive
#'   congruential pseudorandom numbers. *Mathematics of Computation* 60(201), 375--384.
#' @family generators
#' @examples
#' s <- rstream.create(kind = "eicg", modulus = 7, multiplier = 1, state = 1)
#' rstream.sample(s, 6) * 7
#' @name rstream.eicg-class
#' @exportClass rstream.eicg
native_class("eicg", "An explicit inversive generator")

#' Sobol' points as streams
#'
#' This kind gives quasi-random points, which fill the unit cube more evenly than random ones. A stream is one
#' randomisation of Sobol's sequence, a substream is one point, and a value is the next coordinate. For a study, give
#' [`run.sampling = "sobol"`][rstream.sampling], which also gets the standard errors right. Use the kind itself only in
#' a loop of your own, or in C.
#'
#' Each point is uniform on the cube, but the points of one stream are *not independent*. In every coordinate, each
#' block of \eqn{2^m} points, from the first on, has one in each of \eqn{2^m} equal intervals. Streams are independent,
#' and so are [children][rstream.child]. So average over a power of two of substreams, and take the standard error from
#' several streams. As the `seed` of a runner, this kind gives each run a stream, and so gains nothing.
#'
#' The first 256 coordinates have the direction numbers of Joe and Kuo. Each further 256 are those of another
#' randomisation, so a point has as many as you draw. Each coordinate has Owen's nested scramble, by a hash, and each
#' randomisation takes the points in an order of its own. Values have 32 bits. There are \eqn{2^{64}} streams. After
#' \eqn{2^{32}} substreams, a stream goes on with another randomisation.
#'
#' `state` has five words: two for the randomisation, the substream and the coordinate, both counted from 0, and a last
#' that is 0. In the stream of a run, the last is the number of the run's point. Its substreams and children are then
#' other randomisations at that point.
#'
#' @references
#' Joe, S. and Kuo, F. Y. (2008). Constructing Sobol sequences with better two-dimensional projections. *SIAM Journal on
#' Scientific Computing* 30(5), 2635--2654.
#'
#' Burley, B. (2020). Practical hash-based Owen scrambling. *Journal of Computer Graphics Techniques* 9(4), 1--20.
#' @family generators
#' @examples
#' s <- rstream.create(123, kind = "sobol")
#' points <- replicate(256, {
#'   point <- rstream.sample(s, 2)
#'   rstream.nextsubstream(s)
#'   point
#' })
#' plot(t(points), xlab = "First value", ylab = "Second value")
#' @name rstream.sobol-class
#' @exportClass rstream.sobol
native_class("sobol", "Scrambled Sobol' points")
