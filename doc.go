// Package simband holds the core kernels of locality-sensitive hashing: dot
// products, sign-bit packing, the min-hash loop and Hamming distance.
//
// Each has AVX2, AVX-512 and NEON assembly and a pure-Go twin. Package
// [github.com/simband/simband/kernels/cpu] tells which one runs.
//
// # Contract
//
// The kernels take plain slices of any length and alignment; empty ones are
// valid. They allocate nothing, start no goroutine and touch no byte outside
// their slices. Lengths must match exactly, dst included, or the call panics
// with a message that names them. An output must not overlap an input. A long
// call works in pieces of about 100 µs or less, so it does not hold up the
// garbage collector.
//
// # Accuracy
//
// PackSigns, MinHash, Hamming and HammingBatch give the same bits on every
// CPU. The dot products add in an order that depends on the function and the
// tier. Unless a sum overflows, a product of n < 2²³ elements differs from the
// exact one by at most
//
//	n · (2⁻²³ · Σ|a[i]·b[i]| + 2⁻¹⁴⁹)
//
// A squared distance is within that bound for n+3 elements, where a and b are
// both the difference.
//
// NaN and infinities propagate as in IEEE 754, and denormals are not flushed.
package simband
