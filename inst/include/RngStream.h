/* RngStreams (L'Ecuyer, Simard, Chen and Kelton 2002), over rstreamrs: its class in C++11 or later,
 * and its functions in C99 or later. A program written for either original compiles unchanged, and
 * gets the same numbers.
 *
 * Different streams may be used on different threads at once, and may be made at once. Where the
 * original class cannot fail, a failure here throws std::runtime_error. */

#ifndef RSTREAMRS_RNGSTREAM_H
#define RSTREAMRS_RNGSTREAM_H

#ifndef __cplusplus
#include "RngStreamC.h"
#else

#include <algorithm>
#include <cstdint>
#include <iostream>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>

#include "rstreamrs.h"

class RngStream {
  public:
    // Takes the next stream of the package seed, which starts as six times 12345.
    RngStream(const char *name = "") : name_(name ? name : "") {
        Package &package = ThePackage();
        std::lock_guard<std::mutex> lock(package.mutex);
        handle_ = Required(FromWords(package.seed, 1));
        AdvanceSeed(package.seed, package.seed);
    }

    // Stream number `stream` of `seed`, counted from 1, whatever the package seed is.
    RngStream(const unsigned long seed[6], std::uint64_t stream, const char *name = "")
        : handle_(Required(FromWords(seed, stream))), name_(name ? name : "") {}

    // The stream that R's rstream.create(seed, stream, kind = kind) gives.
    static RngStream Create(std::int64_t seed, std::uint64_t stream = 1,
                            const char *kind = "mrg32k3a", const char *parameters = nullptr) {
        rstreamrs_stream *made;
        Check(rstreamrs_create(kind, seed, stream, parameters, &made));
        return RngStream(Handle(made));
    }

    RngStream(const RngStream &other) : handle_(other.Clone()), name_(other.name_) {}

    RngStream &operator=(const RngStream &other) {
        handle_ = other.Clone();
        name_ = other.name_;
        return *this;
    }

    // Both return false, and change nothing, if the seed is invalid.
    static bool SetPackageSeed(const unsigned long seed[6]) {
        if (!FromWords(seed, 1)) return false;
        Package &package = ThePackage();
        std::lock_guard<std::mutex> lock(package.mutex);
        std::copy(seed, seed + 6, package.seed);
        return true;
    }

    bool SetSeed(const unsigned long seed[6]) {
        Handle made = FromWords(seed, 1);
        if (!made) return false;
        const Flags flags = GetFlags();
        handle_ = std::move(made);
        SetAntithetic(flags.antithetic);
        IncreasedPrecis(flags.incprecision);
        return true;
    }

    // Puts the seed of the stream after `seed` in `next`, which may be the same array.
    static void AdvanceSeed(const unsigned long seed[6], unsigned long next[6]) {
        RngStream(seed, 2).GetState(next);
    }

    void ResetStartStream() { Check(rstreamrs_reset(Get())); }
    void ResetStartSubstream() { Check(rstreamrs_reset_substream(Get())); }
    void ResetNextSubstream() { Check(rstreamrs_next_substream(Get())); }
    void SetAntithetic(bool on) { Check(rstreamrs_set_antithetic(Get(), on)); }
    void IncreasedPrecis(bool on) { Check(rstreamrs_set_incprecision(Get(), on)); }

    // Moves by 2^e + c steps if e > 0, by -2^-e + c if e < 0, and by c if e = 0.
    void AdvanceState(long e, long c) { Check(rstreamrs_advance(Get(), e, c)); }

    void GetState(unsigned long seed[6]) const { ReadState(RSTREAMRS_CURRENT, seed); }

    void WriteState() const {
        std::cout << "The current state of the Rngstream" << Label() << ":\n";
        WriteWords("Cg", RSTREAMRS_CURRENT);
        std::cout << "\n";
    }

    void WriteStateFull() const {
        const Flags flags = GetFlags();
        std::cout << "The RngStream" << Label() << ":\n"
                  << "   anti = " << (flags.antithetic ? "true" : "false") << "\n"
                  << "   incPrec = " << (flags.incprecision ? "true" : "false") << "\n";
        WriteWords("Ig", RSTREAMRS_STREAM_START);
        WriteWords("Bg", RSTREAMRS_SUBSTREAM_START);
        WriteWords("Cg", RSTREAMRS_CURRENT);
        std::cout << "\n";
    }

    double RandU01() {
        double u;
        Check(rstreamrs_uniform(Get(), &u));
        return u;
    }

    // From i to j, as the original computes it. rstreamrs_below() has no rounding bias.
    int RandInt(int i, int j) {
        const double range = static_cast<double>(j) - i + 1;
        return static_cast<int>(i + static_cast<std::int64_t>(range * RandU01()));
    }

    // The same as n calls of RandU01(), and much faster.
    void Fill(double *out, std::size_t n) { Check(rstreamrs_fill(Get(), out, n)); }

    void FillNormal(double *out, std::size_t n, double mean = 0, double sd = 1) {
        Check(rstreamrs_fill_normal(Get(), out, n, mean, sd));
    }

    // A stream is a uniform random bit generator for <random>, with unbiased bits. The standard
    // distributions differ between libraries, so their values are not portable.
    typedef std::uint32_t result_type;
    static constexpr result_type(min)() { return 0; }
    static constexpr result_type(max)() { return 0xffffffffu; }

    result_type operator()() {
        std::uint64_t bits;
        Check(rstreamrs_below(Get(), std::uint64_t(1) << 32, &bits));
        return static_cast<result_type>(bits);
    }

    // For the functions of rstreamrs.h. The object keeps it.
    rstreamrs_stream *Get() const { return handle_.get(); }

  protected:
    struct Free {
        void operator()(rstreamrs_stream *stream) const { rstreamrs_free(stream); }
    };
    typedef std::unique_ptr<rstreamrs_stream, Free> Handle;

    explicit RngStream(Handle handle) : handle_(std::move(handle)) {}

    static void Check(rstreamrs_status status) {
        if (status != RSTREAMRS_OK) throw std::runtime_error(rstreamrs_last_error());
    }

    Handle handle_;

  private:
    struct Flags {
        bool antithetic, incprecision;
    };

    struct Package {
        std::mutex mutex;
        unsigned long seed[6] = {12345, 12345, 12345, 12345, 12345, 12345};
    };

    static Package &ThePackage() {
        static Package package;
        return package;
    }

    // Empty if the seed or the stream is invalid.
    static Handle FromWords(const unsigned long seed[6], std::uint64_t stream) {
        std::uint64_t words[6];
        std::copy(seed, seed + 6, words);
        rstreamrs_stream *made;
        rstreamrs_create_from_state("mrg32k3a", words, 6, stream, nullptr, &made);
        return Handle(made);
    }

    static Handle Required(Handle handle) {
        Check(handle ? RSTREAMRS_OK : RSTREAMRS_INVALID);
        return handle;
    }

    Handle Clone() const {
        rstreamrs_stream *made;
        Check(rstreamrs_clone(Get(), &made));
        return Handle(made);
    }

    Flags GetFlags() const {
        Flags flags;
        Check(rstreamrs_flags(Get(), &flags.antithetic, &flags.incprecision));
        return flags;
    }

    void ReadState(int which, unsigned long seed[6]) const {
        std::uint64_t words[6];
        Check(rstreamrs_state(Get(), which, words, 6));
        for (int i = 0; i < 6; i++) seed[i] = static_cast<unsigned long>(words[i]);
    }

    std::string Label() const { return name_.empty() ? name_ : " " + name_; }

    void WriteWords(const char *label, int which) const {
        unsigned long words[6];
        ReadState(which, words);
        std::cout << "   " << label << " = { ";
        for (int i = 0; i < 6; i++) std::cout << words[i] << (i < 5 ? ", " : " }\n");
    }

    std::string name_;
};

#endif
#endif
