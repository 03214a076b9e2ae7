#include "textflag.h"

#define FMA4(x, a, b, c, d) \
	VFMADD231PS x, x, a \
	VFMADD231PS x, x, b \
	VFMADD231PS x, x, c \
	VFMADD231PS x, x, d

// func fmaAVX2(steps int)
//
// Twelve independent sums cover the latency of two FMA units.
TEXT ·fmaAVX2(SB), NOSPLIT, $0-8
	MOVQ steps+0(FP), CX
	VZEROALL
	PCALIGN $64

step:
	FMA4(Y12, Y0, Y1, Y2, Y3)
	FMA4(Y12, Y4, Y5, Y6, Y7)
	FMA4(Y12, Y8, Y9, Y10, Y11)
	DECQ CX
	JNZ  step
	VZEROUPPER
	RET

// func fmaAVX512(steps int)
TEXT ·fmaAVX512(SB), NOSPLIT, $0-8
	MOVQ steps+0(FP), CX
	VZEROALL
	PCALIGN $64

step:
	FMA4(Z12, Z0, Z1, Z2, Z3)
	FMA4(Z12, Z4, Z5, Z6, Z7)
	FMA4(Z12, Z8, Z9, Z10, Z11)
	DECQ CX
	JNZ  step
	VZEROUPPER
	RET

#define LOAD4(size, a, b, c, d) \
	VMOVUPS (0*size)(SI), a \
	VMOVUPS (1*size)(SI), b \
	VMOVUPS (2*size)(SI), c \
	VMOVUPS (3*size)(SI), d \
	ADDQ    $(4*size), SI   \
	SUBQ    $(size/2), CX

// func readAVX2(words *uint64, n int)
TEXT ·readAVX2(SB), NOSPLIT, $0-16
	MOVQ words+0(FP), SI
	MOVQ n+8(FP), CX
	PCALIGN $64

step:
	LOAD4(32, Y0, Y1, Y2, Y3)
	JNZ step
	VZEROUPPER
	RET

// func readAVX512(words *uint64, n int)
TEXT ·readAVX512(SB), NOSPLIT, $0-16
	MOVQ words+0(FP), SI
	MOVQ n+8(FP), CX
	PCALIGN $64

step:
	LOAD4(64, Z0, Z1, Z2, Z3)
	JNZ step
	VZEROUPPER
	RET
