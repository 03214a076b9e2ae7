//go:build !purego && !noasm

#include "textflag.h"
#include "go_asm.h"

// Each routine has a loop for each width of element and each metric, put together
// from the macros below. A row is taken 32 elements at a time, and then 8.
//
//   DI dst    SI query    R8 rows    R9 numbers    R10 the job    R11 rows left
//   R12 how far ahead the prefetched row is    R13 a row's size
//   AX in the row    BX in the prefetched one    DX in the query    CX elements left
//   Y0-Y3 sums    Y6 the row's least element    Y7 its step    (or Z)

// HEAD reads what comes before a row's elements.
#define HEAD32(least, step)
#define HEADINT(least, step) \
	VBROADCASTSS (AX), least \
	VBROADCASTSS 4(AX), step \
	ADDQ         $const_head, AX

// LOAD puts the elements from i on in x. It fuses nothing, so that all tiers see
// the vector that Decode gives.
#define LOAD32(i, x, least, step) VMOVUPS (4*i)(AX), x
#define LOAD16(i, x, least, step) VPMOVZXWD (2*i)(AX), x; SCALE(x, least, step)
#define LOAD8(i, x, least, step) VPMOVZXBD i(AX), x; SCALE(x, least, step)
#define SCALE(x, least, step) \
	VCVTDQ2PS x, x       \
	VMULPS    step, x, x \
	VADDPS    least, x, x

#define DOT(i, x, sums) VFMADD231PS (4*i)(DX), x, sums
#define L2(i, x, sums) VSUBPS (4*i)(DX), x, x; VFMADD231PS x, x, sums

#define PART256(LOAD, ADD, i, sums) LOAD(i, Y4, Y6, Y7); ADD(i, Y4, sums)
#define PART512(LOAD, ADD, i, sums) LOAD(i, Z4, Z6, Z7); ADD(i, Z4, sums)

#define WIDE256(LOAD, ADD) \
	PART256(LOAD, ADD, 0, Y0)  \
	PART256(LOAD, ADD, 8, Y1)  \
	PART256(LOAD, ADD, 16, Y2) \
	PART256(LOAD, ADD, 24, Y3)

#define WIDE512(LOAD, ADD) \
	PART512(LOAD, ADD, 0, Z0) \
	PART512(LOAD, ADD, 16, Z1)

// FOLD leaves all sums in Y0.
#define FOLD256 \
	VADDPS Y1, Y0, Y0 \
	VADDPS Y3, Y2, Y2 \
	VADDPS Y2, Y0, Y0

#define FOLD512 \
	VADDPS        Z1, Z0, Z0 \
	VEXTRACTF64X4 $1, Z0, Y1 \
	VADDPS        Y1, Y0, Y0

// MOVE goes on by n elements of so many bytes.
#define MOVE(n, bytes) \
	PREFETCHT0 (BX)           \
	ADDQ       $(n*bytes), AX \
	ADDQ       $(n*bytes), BX \
	ADDQ       $(4*n), DX     \
	SUBQ       $n, CX

#define ROWS(WIDE, FOLD, least, step, HEAD, LOAD, bytes, ADD, row, by32, fold, by8, store) \
row:                                  \
	MOVL         (R9), AX             \
	MOVL         (R9)(R12*4), BX      \
	IMULQ        R13, AX              \
	IMULQ        R13, BX              \
	ADDQ         R8, AX               \
	ADDQ         R8, BX               \
	PREFETCHT0   -1(BX)(R13*1)        \
	HEAD(least, step)                 \
	MOVQ         SI, DX               \
	MOVQ         job_dim(R10), CX     \
	VXORPS       X0, X0, X0           \
	VXORPS       X1, X1, X1           \
	VXORPS       X2, X2, X2           \
	VXORPS       X3, X3, X3           \
	SUBQ         $32, CX              \
	JB           fold                 \
by32:                                 \
	WIDE(LOAD, ADD)                   \
	PREFETCHT0   (16*bytes)(BX)       \
	MOVE(32, bytes)                   \
	JAE          by32                 \
fold:                                 \
	FOLD                              \
	ADDQ         $32, CX              \
	JZ           store                \
by8:                                  \
	PART256(LOAD, ADD, 0, Y0)         \
	MOVE(8, bytes)                    \
	JNZ          by8                  \
store:                                \
	VEXTRACTF128 $1, Y0, X1           \
	VADDPS       X1, X0, X0           \
	VPERMILPS    $0x4E, X0, X1        \
	VADDPS       X1, X0, X0           \
	VMOVSHDUP    X0, X1               \
	VADDSS       X1, X0, X0           \
	VMOVSS       X0, (DI)             \
	ADDQ         $4, DI               \
	ADDQ         $4, R9               \
	DECQ         R11                  \
	JNZ          row                  \
	VZEROUPPER                        \
	RET

#define COMPARE(WIDE, FOLD, least, step) \
	MOVQ dst+0(FP), DI       \
	MOVQ query+8(FP), SI     \
	MOVQ rows+16(FP), R8     \
	MOVQ numbers+24(FP), R9  \
	MOVQ j+32(FP), R10       \
	MOVQ job_n(R10), R11     \
	MOVQ job_ahead(R10), R12 \
	MOVQ job_size(R10), R13  \
	CMPB job_dot(R10), $0    \
	JNE  dot                 \
	CMPQ job_bits(R10), $16  \
	JEQ  l2_16               \
	JLT  l2_8                \
	ROWS(WIDE, FOLD, least, step, HEAD32, LOAD32, 4, L2, l2_32, a1, a2, a3, a4)    \
	ROWS(WIDE, FOLD, least, step, HEADINT, LOAD16, 2, L2, l2_16, b1, b2, b3, b4)   \
	ROWS(WIDE, FOLD, least, step, HEADINT, LOAD8, 1, L2, l2_8, c1, c2, c3, c4)     \
dot:                         \
	CMPQ job_bits(R10), $16  \
	JEQ  dot_16              \
	JLT  dot_8               \
	ROWS(WIDE, FOLD, least, step, HEAD32, LOAD32, 4, DOT, dot_32, d1, d2, d3, d4)  \
	ROWS(WIDE, FOLD, least, step, HEADINT, LOAD16, 2, DOT, dot_16, e1, e2, e3, e4) \
	ROWS(WIDE, FOLD, least, step, HEADINT, LOAD8, 1, DOT, dot_8, f1, f2, f3, f4)

// func compareAVX2(dst, query *float32, rows *byte, numbers *uint32, j *job)
//
// A row is taken 32 elements at a time, and then 8. j.n is positive, j.dim is a
// positive multiple of 8, and numbers has j.n+j.ahead entries.
//
// Requires: AVX2, FMA
//   The registers at the top of this file
TEXT ·compareAVX2(SB), NOSPLIT, $0-40
	COMPARE(WIDE256, FOLD256, Y6, Y7)

// func compareAVX512(dst, query *float32, rows *byte, numbers *uint32, j *job)
//
// As compareAVX2, with two sums.
//
// Requires: AVX512F, FMA
//   The registers of compareAVX2, with Z0-Z1 sums and Z6-Z7 the least and the step
TEXT ·compareAVX512(SB), NOSPLIT, $0-40
	COMPARE(WIDE512, FOLD512, Z6, Z7)
