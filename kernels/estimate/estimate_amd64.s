//go:build !purego && !noasm

#include "textflag.h"
#include "go_asm.h"

// A step takes four bytes of 16 codes, one to each 128-bit lane. Its entries are
// added as bytes, and then widened without a shuffle: one sum takes them as 16-bit
// words, and another takes the odd bytes alone. The even ones are the difference.
//
// Each step prefetches a line of a later visit's block. The hardware cannot tell
// where the next run starts.
//
//   DI dst    SI the visit    R8 codes    R9 tables    R10 the job    R11 visits left
//   R12 bytes to the later visit    R13 a block's size
//   AX in the block    BX in the later one    DX in the tables    CX steps left
//   Y0 words    Y1 odd bytes    Y13 0x0F    Y14 scale    Y15 bound    (or Z)
#define ARGS(nibbles, scales, bounds) \
	MOVQ         dst+0(FP), DI          \
	MOVQ         visits+8(FP), SI       \
	MOVQ         codes+16(FP), R8       \
	MOVQ         tables+24(FP), R9      \
	MOVQ         j+32(FP), R10          \
	MOVQ         job_visits(R10), R11   \
	IMUL3Q       $visit__size, job_ahead(R10), R12 \
	MOVQ         job_size(R10), R13     \
	MOVL         $0x0F, AX              \
	VMOVD        AX, X13                \
	VPBROADCASTB X13, nibbles           \
	VBROADCASTSS job_scale(R10), scales \
	VBROADCASTSS job_bound(R10), bounds

#define START \
	MOVL  visit_block(SI), AX        \
	MOVL  visit_block(SI)(R12*1), BX \
	IMULQ R13, AX                    \
	IMULQ R13, BX                    \
	ADDQ  R8, AX                     \
	ADDQ  R8, BX                     \
	MOVQ  R9, DX                     \
	MOVQ  job_lines(R10), CX         \
	VPXOR X0, X0, X0                 \
	VPXOR X1, X1, X1

// LOOKUP leaves the sums of two entries in lo.
#define LOOKUP(MOV, AND, at, nibbles, lo, hi, table) \
	MOV     at(AX), lo         \
	VPSRLW  $4, lo, hi         \
	AND     nibbles, lo, lo    \
	AND     nibbles, hi, hi    \
	MOV     at(DX), table      \
	VPSHUFB lo, table, lo      \
	MOV     (64+at)(DX), table \
	VPSHUFB hi, table, hi      \
	VPADDB  hi, lo, lo

#define WIDEN(bytes, words, odd) \
	VPADDW     bytes, words, words \
	VPSRLW     $8, bytes, bytes    \
	VPADDW     bytes, odd, odd     \
	PREFETCHT0 (BX)                \
	ADDQ       $64, AX             \
	ADDQ       $64, BX             \
	SUBQ       $-128, DX           \
	DECQ       CX                  \
	JNZ        step                \
	PREFETCHT0 (BX)                \
	PREFETCHT0 64(BX)

// FOLD leaves the sums of codes 0 to 7 in X0, and of 8 to 15 in X1.
#define FOLD \
	VEXTRACTI128 $1, Y0, X2 \
	VEXTRACTI128 $1, Y1, X3 \
	VPADDW       X2, X0, X0 \
	VPADDW       X3, X1, X1 \
	VPSLLW       $8, X1, X2 \
	VPSUBW       X2, X0, X0

// VALUES fuses nothing, so that all tiers round alike.
#define VALUES(at, sums, x, scales, shifts, adds) \
	VPMOVZXWD sums, x           \
	VCVTDQ2PS x, x              \
	VMULPS    scales, x, x      \
	VADDPS    shifts, x, x      \
	VMULPS    at(AX), x, x      \
	VADDPS    (64+at)(AX), x, x \
	VADDPS    adds, x, x        \
	VMOVUPS   x, at(DI)

// NEXT has the lanes to keep in CX.
#define NEXT \
	ANDL CX, visit_lanes(SI) \
	ADDQ $visit__size, SI    \
	ADDQ $64, DI             \
	DECQ R11                 \
	JNZ  block               \
	VZEROUPPER               \
	RET

#define LE $0x12

// func scanAVX2(dst *float32, visits *visit, codes, tables *byte, j *job)
//
// A step looks up four bytes of 16 codes, in two halves. j.visits and j.lines
// are positive.
//
// Requires: AVX2
//   The registers at the top of this file
TEXT ·scanAVX2(SB), NOSPLIT, $0-40
	ARGS(Y13, Y14, Y15)

block:
	START

step:
	LOOKUP(VMOVDQU, VPAND, 0, Y13, Y2, Y4, Y5)
	LOOKUP(VMOVDQU, VPAND, 32, Y13, Y3, Y4, Y5)
	VPADDB       Y3, Y2, Y2
	WIDEN(Y2, Y0, Y1)
	FOLD
	VBROADCASTSS visit_shift(SI), Y4
	VBROADCASTSS visit_add(SI), Y5
	VALUES(0, X0, Y0, Y14, Y4, Y5)
	VALUES(32, X1, Y1, Y14, Y4, Y5)
	VCMPPS       LE, Y15, Y0, Y0
	VCMPPS       LE, Y15, Y1, Y1
	VMOVMSKPS    Y0, CX
	VMOVMSKPS    Y1, DX
	SHLL         $8, DX
	ORL          DX, CX
	NEXT

// func scanAVX512(dst *float32, visits *visit, codes, tables *byte, j *job)
//
// As scanAVX2, with a step in one register.
//
// Requires: AVX512F, AVX512BW
//   The registers of scanAVX2 at full width, and K1 the lanes within the bound
TEXT ·scanAVX512(SB), NOSPLIT, $0-40
	ARGS(Z13, Z14, Z15)

block:
	START

step:
	LOOKUP(VMOVDQU64, VPANDQ, 0, Z13, Z2, Z4, Z5)
	WIDEN(Z2, Z0, Z1)
	VEXTRACTI64X4 $1, Z0, Y2
	VEXTRACTI64X4 $1, Z1, Y3
	VPADDW        Y2, Y0, Y0
	VPADDW        Y3, Y1, Y1
	FOLD
	VINSERTI128   $1, X1, Y0, Y0
	VBROADCASTSS  visit_shift(SI), Z4
	VBROADCASTSS  visit_add(SI), Z5
	VALUES(0, Y0, Z0, Z14, Z4, Z5)
	VCMPPS        LE, Z15, Z0, K1
	KMOVW         K1, CX
	NEXT
