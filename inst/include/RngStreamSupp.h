// The one function that the MPI listing of Karl, Eubank, Milovanovic, Reiser and Young (2014) adds to
// RngStreams.

#ifndef RSTREAMRS_RNGSTREAMSUPP_H
#define RSTREAMRS_RNGSTREAMSUPP_H

#include "RngStream.h"

// A class, so that a program may call the function on the name or on an object.
class RngStreamSupp {
  public:
    // Puts the seed of the stream after `seedIn` in `seedOut`, which may be the same array.
    static void AdvanceSeed(const unsigned long seedIn[6], unsigned long seedOut[6]) {
        RngStream::AdvanceSeed(seedIn, seedOut);
    }
};

#endif
