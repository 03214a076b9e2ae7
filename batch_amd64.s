//go:build !purego && !noasm

#include "textflag.h"

// FOLD4 turns the sums of four rows into one register, a, in which every
// 128-bit lane holds a partial sum of each row, in order. Six shuffles do what
// would take eight horizontal steps row by row.
#define FOLD4(a, b, c, d, t) \
	VUNPCKLPS b, a, t \
	VUNPCKHPS b, a, a \
	VADDPS    t, a, a \
	VUNPCKLPS d, c, t \
	VUNPCKHPS d, c, c \
	VADDPS    t, c, c \
	VUNPCKLPD c, a, t \
	VUNPCKHPD c, a, a \
	VADDPS    t, a, a

// QUADARGS sets up the registers that the routines use.
#define QUADARGS \
	MOVQ dst+0(FP), DI     \
	MOVQ query+8(FP), R10  \
	MOVQ rows+16(FP), SI   \
	MOVQ n+24(FP), CX      \
	MOVQ dim+32(FP), R11   \
	MOVQ stride+40(FP), R8 \
	SHLQ $2, R8            \
	LEAQ (R8)(R8*2), R9

// QUADSTART clears the four sums and points AX, BX and DX at a step's start.
// R12 walks the next four rows in address order, ahead of their use: the
// hardware prefetcher does not follow four short interleaved streams.
#define QUADSTART \
	VXORPS X0, X0, X0      \
	VXORPS X1, X1, X1      \
	VXORPS X2, X2, X2      \
	VXORPS X3, X3, X3      \
	MOVQ   SI, AX          \
	MOVQ   R10, BX         \
	MOVQ   R11, DX         \
	LEAQ   (SI)(R8*4), SI  \
	MOVQ   SI, R12

// PRODUCT and SQUARE add a term to a sum. x is in the row, and t is spare.
#define PRODUCT(x, q, t, sum) \
	VFMADD231PS x, q, sum

#define SQUARE(x, q, t, sum) \
	VSUBPS      x, q, t \
	VFMADD231PS t, t, sum

// QUADPART adds a part of a vector from each row, read with the given move.
#define QUADPART(TERM, MOV, bytes) \
	MOV  (BX), X4        \
	MOV  (AX), X5        \
	MOV  (AX)(R8*1), X6  \
	MOV  (AX)(R8*2), X7  \
	MOV  (AX)(R9*1), X8  \
	TERM(Y5, Y4, Y5, Y0) \
	TERM(Y6, Y4, Y6, Y1) \
	TERM(Y7, Y4, Y7, Y2) \
	TERM(Y8, Y4, Y8, Y3) \
	ADDQ $bytes, AX      \
	ADDQ $bytes, BX

// QUADSTORE finishes FOLD4's result in Y0 and stores four products.
#define QUADSTORE \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPS       X1, X0, X0 \
	VMOVUPS      X0, (DI)   \
	ADDQ         $16, DI

// QUADS256 and QUADS512 are whole routines, for either term.
#define QUADS256(TERM) \
	QUADARGS                     \
quad:                            \
	QUADSTART                    \
	SUBQ       $8, DX            \
	JB         by4               \
by8:                             \
	VMOVUPS    (BX), Y4          \
	TERM((AX), Y4, Y5, Y0)       \
	TERM((AX)(R8*1), Y4, Y6, Y1) \
	TERM((AX)(R8*2), Y4, Y7, Y2) \
	TERM((AX)(R9*1), Y4, Y8, Y3) \
	PREFETCHT0 (R12)             \
	PREFETCHT0 64(R12)           \
	SUBQ       $-128, R12        \
	ADDQ       $32, AX           \
	ADDQ       $32, BX           \
	SUBQ       $8, DX            \
	JAE        by8               \
by4:                             \
	TESTB      $4, DX            \
	JZ         singles           \
	QUADPART(TERM, VMOVUPS, 16)  \
singles:                         \
	ANDL       $3, DX            \
	JZ         fold              \
by1:                             \
	QUADPART(TERM, VMOVSS, 4)    \
	DECL       DX                \
	JNZ        by1               \
fold:                            \
	FOLD4(Y0, Y1, Y2, Y3, Y4)    \
	QUADSTORE                    \
	SUBQ       $4, CX            \
	JNZ        quad              \
	VZEROUPPER                   \
	RET

#define QUADS512(TERM) \
	QUADARGS                         \
	MOVL          R11, DX            \
	ANDL          $15, DX            \
	MOVL          $-1, AX            \
	BZHIL         DX, AX, AX         \
	KMOVW         AX, K1             \
quad:                                \
	QUADSTART                        \
	SUBQ          $16, DX            \
	JB            tail               \
by16:                                \
	VMOVUPS       (BX), Z4           \
	TERM((AX), Z4, Z5, Z0)           \
	TERM((AX)(R8*1), Z4, Z6, Z1)     \
	TERM((AX)(R8*2), Z4, Z7, Z2)     \
	TERM((AX)(R9*1), Z4, Z8, Z3)     \
	PREFETCHT0    (R12)              \
	PREFETCHT0    64(R12)            \
	PREFETCHT0    128(R12)           \
	PREFETCHT0    192(R12)           \
	ADDQ          $256, R12          \
	ADDQ          $64, AX            \
	ADDQ          $64, BX            \
	SUBQ          $16, DX            \
	JAE           by16               \
tail:                                \
	TESTB         $15, DX            \
	JZ            fold               \
	VMOVUPS.Z     (BX), K1, Z4       \
	VMOVUPS.Z     (AX), K1, Z5       \
	VMOVUPS.Z     (AX)(R8*1), K1, Z6 \
	VMOVUPS.Z     (AX)(R8*2), K1, Z7 \
	VMOVUPS.Z     (AX)(R9*1), K1, Z8 \
	TERM(Z5, Z4, Z5, Z0)             \
	TERM(Z6, Z4, Z6, Z1)             \
	TERM(Z7, Z4, Z7, Z2)             \
	TERM(Z8, Z4, Z8, Z3)             \
fold:                                \
	FOLD4(Z0, Z1, Z2, Z3, Z4)        \
	VEXTRACTF32X8 $1, Z0, Y1         \
	VADDPS        Y1, Y0, Y0         \
	QUADSTORE                        \
	SUBQ          $4, CX             \
	JNZ           quad               \
	VZEROUPPER                       \
	RET

// func dotQuadsAVX2(dst, query, rows *float32, n, dim, stride int)
//
// Four rows per step share each load of the query. n is a positive multiple of
// 4, and rows start stride floats apart.
//
// Requires: AVX2, FMA
//   DI dst      SI next rows    CX rows left    R8 stride    R9 3*stride
//   R10 query   R11 dim         AX in row 0     BX in query  DX elements left
//   Y0-Y3 sums    Y4 the query    Y5-Y8 spare
TEXT ·dotQuadsAVX2(SB), NOSPLIT, $0-48
	QUADS256(PRODUCT)

// func squareQuadsAVX2(dst, query, rows *float32, n, dim, stride int)
//
// As dotQuadsAVX2, for squared distances.
//
// Requires: AVX2, FMA
//   The registers of dotQuadsAVX2
TEXT ·squareQuadsAVX2(SB), NOSPLIT, $0-48
	QUADS256(SQUARE)

// func dotQuadsAVX512(dst, query, rows *float32, n, dim, stride int)
//
// As dotQuadsAVX2, with each row's last dim%16 elements read under a mask.
//
// Requires: AVX512F, AVX512DQ, BMI2
//   The registers of dotQuadsAVX2, and K1 the tail's mask
TEXT ·dotQuadsAVX512(SB), NOSPLIT, $0-48
	QUADS512(PRODUCT)

// func squareQuadsAVX512(dst, query, rows *float32, n, dim, stride int)
//
// As dotQuadsAVX512, for squared distances.
//
// Requires: AVX512F, AVX512DQ, BMI2
//   The registers of dotQuadsAVX512
TEXT ·squareQuadsAVX512(SB), NOSPLIT, $0-48
	QUADS512(SQUARE)
